"""Whether a program has a stable model."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from . import _html, _native
from ._display import cost_text
from ._errors import LimitReached, warn_of
from ._model import Model
from ._options import Settings
from ._proof import Proof
from ._run import Run
from ._verdict import Judged, Verdict, truth

# The query that only a program without stable models entails.
_INCONSISTENCY = {"asp": "#false", "prolog": "false"}
# How many instances of a kernel the text has.
_SHOWN = 100


class Consistency(Judged):
    """Whether a program has a stable model. As a truth value it is like an `Outcome`."""

    def __init__(self, program: _native.Program, settings: Settings) -> None:
        conclusion = program.consistent(settings)
        warn_of(conclusion.warnings)
        model = conclusion.model
        self._program = program
        self._settings = settings
        self._conclusion = conclusion
        self.verdict = Verdict(conclusion.verdict)
        """Yes, no or unknown."""
        self.reason = conclusion.reason if self.verdict == "unknown" else None
        """After unknown: what ended the search, and what had been learnt."""
        self.model = None if model is None else Model(model)
        """After yes: a stable model. With an objective it is the best that was found."""
        self.cost = conclusion.cost
        """With an objective: what that model costs, the highest priority first."""
        self.optimal = conclusion.optimal
        """Whether that cost is known to be the least."""
        self.kernel = conclusion.kernel
        """After no: rule instances that have no stable model, each with its place."""
        self.invariant = conclusion.invariant
        """In place of a kernel, where the reason spans all time: the statements that hold at every step."""

    def __bool__(self) -> bool:
        return truth(self.verdict, self.reason)

    @cached_property
    def proof(self) -> Proof | None:
        """After no: the proof that there is no stable model. Unless `proof=True` was given, it searches once more."""
        if self.verdict != "no":
            return None
        conclusion = self._conclusion
        if conclusion.proof is None:
            conclusion = self._program.consistent(replace(self._settings, proof=True, explain=False))
        if conclusion.proof is None:
            raise LimitReached(f"the proof was not found again ({conclusion.reason}); try proof=True")
        return Proof._of(conclusion.proof, self._page)

    def _page(self) -> str:
        settings = replace(self._settings, proof=False, explain=True, trace=True)
        return Run(self._program, _INCONSISTENCY[self._program.dialect], settings).page()

    def _sentence(self) -> str:
        if self.verdict != "yes":
            return self.reason or "the program has no stable model"
        if self.cost is None:
            return "the program has a stable model"
        cost = cost_text(self.cost)
        return f"an optimal model costs {cost}" if self.optimal else f"the best model that was found costs {cost}"

    def _grounds(self) -> list[str]:
        lines = self.kernel if self.invariant is None else self.invariant
        return lines if len(lines) <= _SHOWN else [*lines[:_SHOWN], f"and {len(lines) - _SHOWN} more"]

    def __str__(self) -> str:
        lines = self._grounds() if self.model is None else str(self.model).splitlines()
        return "\n  ".join([f"{self.verdict}: {self._sentence()}", *lines])

    def __repr__(self) -> str:
        return f"<Consistency {self.verdict}: {self._sentence()}>"

    def _repr_html_(self) -> str:
        headline = _html.headline("consistent", self.verdict, f": {self._sentence()}")
        if self.model is not None:
            return headline + self.model._repr_html_()
        return headline + (_html.block("\n".join(self._grounds())) if self._grounds() else "")
