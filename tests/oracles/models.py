"""Answers each line, a program as a JSON string, with its stable models by clingo.

The reply is null for a program that clingo refuses. Otherwise it has the first models, whether they are all, and the
atoms that are true in some model and in every model.
"""

import json
import sys

import clingo

MOST_MODELS = 24


def solved(program: str, options: list[str]) -> list[list[str]]:
    control = clingo.Control(options, logger=lambda _code, _message: None)
    control.add("base", [], program)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return [sorted(map(str, model.symbols(shown=True))) for model in models]


def reply(program: str) -> dict[str, object] | None:
    try:
        models = solved(program, [str(MOST_MODELS + 1)])
    except RuntimeError:
        return None
    if len(models) <= MOST_MODELS:
        brave = sorted({atom for model in models for atom in model})
        cautious = [atom for atom in brave if all(atom in model for model in models)]
        return {"models": models, "all": True, "brave": brave, "cautious": cautious}
    brave = solved(program, ["0", "--enum-mode=brave"])[-1]
    cautious = solved(program, ["0", "--enum-mode=cautious"])[-1]
    return {"models": models[:4], "all": False, "brave": brave, "cautious": cautious}


def main() -> None:
    if clingo.version()[:2] != (5, 8):
        return
    print("ready", flush=True)
    for line in sys.stdin:
        print(json.dumps(reply(json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
