"""What a query came to."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import overload

from . import _display, _native
from ._answer import Answer
from ._errors import IncompleteWarning, LimitReached, warn
from ._model import Model
from ._proof import Proof
from ._run import Run
from ._verdict import Judged, Verdict, truth

# How many answers a table or a page shows, and how many a `repr`.
_SHOWN = 20
_BRIEFLY_SHOWN = 5


def _verdict(run: Run) -> Verdict:
    return Verdict.YES if run.has_answer(0) else Verdict(run.conclusion().verdict)


def _truth(run: Run) -> bool:
    return run.has_answer(0) or truth(_verdict(run), run.conclusion().reason)


def _first_answers(run: Run) -> str:
    texts = [answer.text for answer in run.answers[:_BRIEFLY_SHOWN] if answer.bindings]
    is_all = run.is_known_whole and len(run.answers) <= _BRIEFLY_SHOWN
    return "; ".join(texts if is_all else [*texts, "..."])


class Answers(Sequence[Answer]):
    """The answers to a query. The search goes on only as far as they are read, and they can be read more than once.

    `len()` searches to the end. Coming to an end that a limit has set gives an `IncompleteWarning`.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def __iter__(self) -> Iterator[Answer]:
        run = self._run
        for index in count():
            if not run.has_answer(index):
                break
            yield Answer(run.answers[index])
        self._warn_if_cut_off()

    def __len__(self) -> int:
        self._run.conclusion()
        self._warn_if_cut_off()
        return len(self._run.answers)

    def __bool__(self) -> bool:
        return _truth(self._run)

    @overload
    def __getitem__(self, index: int) -> Answer: ...

    @overload
    def __getitem__(self, index: slice) -> list[Answer]: ...

    def __getitem__(self, index: int | slice) -> Answer | list[Answer]:
        if isinstance(index, slice):
            is_from_start = index.stop is not None and min(index.start or 0, index.stop, index.step or 1) >= 0
            self._search_to(index.stop - 1 if is_from_start else None)
            return [Answer(answer) for answer in self._run.answers[index]]
        index = operator.index(index)
        self._search_to(index if index >= 0 else None)
        if not -len(self._run.answers) <= index < len(self._run.answers):
            raise IndexError(f"there is no answer at index {index}")
        return Answer(self._run.answers[index])

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Answers | list) else NotImplemented

    def __repr__(self) -> str:
        return f"<Answers [{_first_answers(self._run)}]>"

    def _search_to(self, index: int | None) -> None:
        if index is None or not self._run.has_answer(index):
            len(self)

    def _warn_if_cut_off(self) -> None:
        run = self._run
        conclusion = run.conclusion()
        is_cut_off = not conclusion.complete and len(run.answers) != run.settings.max_answers
        if is_cut_off and not run.is_completeness_known:
            warn(IncompleteWarning(f"there may be more answers to {run.query}: {conclusion.reason}"))


class Outcome(Judged):
    """What a query came to. It is true for yes and false for no, and `bool()` raises `Undecided` for unknown.

    `Program.prove` searches up to the first answer, which settles the verdict. The other attributes search on as far as
    they need to. They speak of the program as it was when the query was asked.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.query = run.query
        """The text that was asked, with any values put in."""
        self.verdict = _verdict(run)
        """Yes, no or unknown."""
        self.answers = Answers(run)
        """The instances that hold. A query without free variables has one with no bindings, or none."""

    def __bool__(self) -> bool:
        return _truth(self._run)

    def __iter__(self) -> Iterator[Answer]:
        return iter(self.answers)

    def _conclusion_unless_yes(self) -> _native.Conclusion | None:
        return None if self._run.answers else self._run.conclusion()

    @property
    def complete(self) -> bool:
        """Whether the answers cover every instance that holds. It searches to the end."""
        self._run.is_completeness_known = True
        return self._run.conclusion().complete

    @property
    def reason(self) -> str | None:
        """Where it is not complete: what ended the search, and what had been learnt. It searches to the end."""
        self._run.is_completeness_known = True
        return self._run.conclusion().reason

    @property
    def vacuous(self) -> bool:
        """Whether the program was found to have no stable model. False does not show that it has one."""
        return self._run.conclusion().vacuous

    @property
    def cost(self) -> list[int] | None:
        """With an objective: what the best model costs, the highest priority first."""
        return self._run.conclusion().cost

    @property
    def optimal(self) -> bool:
        """Whether that cost is known to be the least."""
        return self._run.conclusion().optimal

    @property
    def indefinite(self) -> list[str]:
        """Instances of which every stable model has one: after a no, or a yes to a query that starts with `exists`."""
        return self._run.conclusion().indefinite

    @cached_property
    def countermodels(self) -> list[Model]:
        """After a no: up to three stable models, in each of which some instance is false."""
        conclusion = self._conclusion_unless_yes()
        return [] if conclusion is None else [Model(model) for model in conclusion.countermodels]

    @property
    def false_in_all(self) -> bool | None:
        """After a no, where it was cheap to learn: whether every instance is false in every stable model."""
        conclusion = self._conclusion_unless_yes()
        return None if conclusion is None else conclusion.false_in_all

    @property
    def explanation(self) -> str | None:
        """With `explain=True`: why the first answer holds, or where each rule fails in the first countermodel."""
        conclusion = self._conclusion_unless_yes()
        return self._run.answers[0].explanation if conclusion is None else conclusion.explanation

    @cached_property
    def proof(self) -> Proof | None:
        """The proof of all the answers. It is `None` if there are none, or if they are credulous.

        It searches to the end. Unless `proof=True` was given, it then searches once more, and writes the proof.
        """
        run = self._run
        if not run.answers or run.settings.credulous:
            return None
        return Proof._of(run.proof() or self._prove_again(), self.html)

    def _prove_again(self) -> str:
        run = self._run
        # Answers that come with a proof can have another form, so a complete set of them can have another number.
        most = run.settings.max_answers if run.conclusion().complete else len(run.answers)
        settings = replace(run.settings, proof=True, explain=False, trace=False, max_answers=most)
        again = run.again(settings)
        proof = again.proof()
        proved = {answer.text for answer in again.answers}
        if proof is None or not (again.conclusion().complete or all(answer.text in proved for answer in run.answers)):
            raise LimitReached(f"not all the answers were proved again ({again.conclusion().reason}); try proof=True")
        return proof

    def html(self) -> str:
        """A page beside the source: the trees and derivations of the first answers, or why there is none."""
        run = self._run
        wants_reasons = not run.settings.credulous
        most = min(run.settings.max_answers or _SHOWN, _SHOWN)
        settings = replace(run.settings, proof=False, explain=wants_reasons, trace=wants_reasons, max_answers=most)
        return run.again(settings).page()

    def _summary(self) -> _display.Summary:
        run = self._run
        conclusion = None if run.has_answer(_SHOWN) else run.conclusion()
        return _display.Summary(run.query, self.verdict, run.answers[:_SHOWN], conclusion, run.settings.credulous)

    def __str__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def __repr__(self) -> str:
        detail = _first_answers(self._run) if self._run.answers else self._run.conclusion().reason
        return f"<Outcome {self.verdict}: {detail}>" if detail else f"<Outcome {self.verdict}>"
