"""An outcome as text, and as a table."""

from __future__ import annotations

from dataclasses import dataclass

from . import _html, _native
from ._model import NO_ATOMS, Model
from ._verdict import Verdict


@dataclass(frozen=True)
class Summary:
    """The first answers to a query, with the conclusion if they are all that the search gives."""

    query: str
    verdict: Verdict
    answers: list[_native.Answer]
    conclusion: _native.Conclusion | None
    is_credulous: bool

    def text(self) -> str:
        """The answers, the verdict, and what goes with it."""
        lines = [answer.text for answer in self.answers if answer.bindings]
        lines.append(f"{self.verdict}{self._after_verdict()}")
        details = self._remarks()
        if (shown := self._model()) is not None:
            label, model = shown
            details += [f"{label}:", *(f"  {line}" for line in str(model).splitlines())]
        details += self._explanation().splitlines()
        return "\n  ".join(["\n".join(lines), *details])

    def html(self) -> str:
        """The same, with the answers as a table."""
        parts = [_html.headline(f"?- {self.query.strip().rstrip('.')}.", self.verdict, self._after_verdict())]
        if self.answers and self.answers[0].bindings:
            parts.append(self._table())
        parts += map(_html.paragraph, self._remarks())
        if (shown := self._model()) is not None:
            label, model = shown
            parts += [_html.paragraph(f"{label}:"), model._repr_html_()]
        if explanation := self._explanation():
            parts.append(_html.block(explanation))
        return "<div>" + "".join(parts) + "</div>"

    def _table(self) -> str:
        cells: dict[str, list[str]] = {variable: [] for variable, _ in self.answers[0].bindings}
        for answer in self.answers:
            for variable, value in answer.bindings:
                cells[variable].append(value)
        cells["except"] = ["; ".join(map(_equations, answer.exception_texts)) for answer in self.answers]
        cells["where"] = [", ".join(answer.conditions) for answer in self.answers]
        filled = {name: column for name, column in cells.items() if any(column)}
        return _html.table(list(filled), zip(*filled.values(), strict=True))

    def _after_verdict(self) -> str:
        conclusion = self.conclusion
        count = len(self.answers)
        if conclusion is None:
            return f": the first {count} answers"
        if self.verdict == "unknown":
            return f": {conclusion.reason}"
        if self.verdict == "no":
            return f": {self._after_no(conclusion)}"
        if not self.answers[0].bindings:
            return ""
        ending = "no other" if conclusion.complete else f"there may be more ({conclusion.reason})"
        return f": {count} answer{'' if count == 1 else 's'}, and {ending}"

    def _after_no(self, conclusion: _native.Conclusion) -> str:
        if conclusion.vacuous:
            return "the program has no stable model"
        if self.is_credulous or conclusion.false_in_all:
            return "false in every stable model"
        if conclusion.has_variables:
            return "each instance is false in some stable model"
        is_mixed = conclusion.false_in_all is not None
        return "true in some stable models, false in others" if is_mixed else "false in some stable model"

    def _remarks(self) -> list[str]:
        remarks = []
        if any(answer.vacuous for answer in self.answers):
            remarks.append("the program has no stable model, so it entails everything")
        if (conclusion := self.conclusion) is None:
            return remarks
        if conclusion.cost and self.verdict != "unknown":
            remarks.append(f"among the optimal models, which cost {cost_text(conclusion.cost)}")
        if conclusion.indefinite:
            remarks.append("every stable model has some instance: " + " or ".join(conclusion.indefinite))
        if conclusion.hint:
            remarks.append(f"hint: {conclusion.hint}")
        return remarks

    def _model(self) -> tuple[str, Model] | None:
        """The model that is worth showing, with what it is."""
        if self.answers:
            model = self.answers[0].model
            label = "in the model" if len(self.answers) == 1 else "the first is in the model"
            return None if model is None else (label, Model(model))
        models = [] if self.conclusion is None else self.conclusion.countermodels
        if not models or str(Model(models[0])) == NO_ATOMS:
            return None
        return (f"countermodel for {models[0].instance}" if models[0].instance else "countermodel"), Model(models[0])

    def _explanation(self) -> str:
        if self.answers:
            return "\n".join(filter(None, (answer.explanation for answer in self.answers)))
        return "" if self.conclusion is None else self.conclusion.explanation or ""


def cost_text(cost: list[int]) -> str:
    """What a model costs, within a sentence."""
    return " ".join(map(str, cost)) + (" (highest priority first)" if len(cost) > 1 else "") or "nothing"


def _equations(bindings: list[tuple[str, str]]) -> str:
    return ", ".join(f"{variable} = {value}" for variable, value in bindings)
