"""The search behind an outcome, and the answers that it has given so far."""

from __future__ import annotations

import threading

from . import _native
from ._errors import Diagnostic, warn_of_new
from ._options import Settings


class Run:
    """Takes answers from a search as they are needed.

    A search that has been displaced or interrupted starts again, and the answers that it had given are passed over.
    """

    def __init__(self, program: _native.Program, query: str, settings: Settings) -> None:
        self.program = program
        self.query = query
        self.settings = settings
        self.answers: list[_native.Answer] = []
        self.is_completeness_known = False
        """Whether the caller has asked whether the answers are all."""
        self._end: _native.Conclusion | BaseException | None = None
        self._search: _native.Search | None = program.search(query, settings, False)
        # The texts of the earlier answers that the present search has not given again.
        self._awaited: set[str] = set()
        self._warned: set[Diagnostic] = set()
        self._lock = threading.RLock()

    @property
    def is_known_whole(self) -> bool:
        """Whether the search has ended, and its answers cover every instance that holds."""
        return isinstance(self._end, _native.Conclusion) and self._end.complete

    def has_answer(self, index: int) -> bool:
        """Search until there is an answer at this index, or no further one."""
        while index >= len(self.answers):
            with self._lock:
                if index < len(self.answers):
                    break
                if isinstance(self._end, BaseException):
                    raise self._end
                if self._end is not None:
                    return False
                self._advance()
        return True

    def conclusion(self) -> _native.Conclusion:
        """Search to the end."""
        while self.has_answer(len(self.answers)):
            pass
        assert isinstance(self._end, _native.Conclusion)
        return self._end

    def proof(self) -> str | None:
        """The proof that the search has written, if that is one of all the answers."""
        proof = self.conclusion().proof
        return None if self._awaited else proof

    def page(self) -> str:
        """Search to the end, and give the page for the answers, or for the verdict if there are none."""
        conclusion = self.conclusion()
        return self.program.page(self.query, self.answers, conclusion, self.settings.limits)

    def again(self, settings: Settings) -> Run:
        """Another run of the same query, which does not repeat the warnings."""
        run = Run(self.program, self.query, settings)
        run._warned = self._warned
        return run

    def _advance(self) -> None:
        # Ctrl-C can raise between any two steps. So the search is given up for lost until its answers have been stored.
        search, self._search = self._search, None
        if search is None:
            self._awaited = {answer.text for answer in self.answers}
            search = self.program.search(self.query, self.settings, True)
        reply = search.advance()
        if reply is None:
            return
        answers, diagnostics, end = reply
        if self._awaited:
            texts = [answer.text for answer in answers]
            answers = [answer for answer, text in zip(answers, texts, strict=True) if text not in self._awaited]
            self._awaited.difference_update(texts)
        self.answers += answers
        self._end = end
        self._search = search
        warn_of_new(diagnostics, self._warned)
