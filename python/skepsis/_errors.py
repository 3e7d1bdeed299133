"""Exceptions and warnings."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from types import FrameType

_POSITION = re.compile(r":(\d+):\d+: ")


@dataclass(frozen=True)
class Diagnostic:
    """A mistake or a likely slip. Lines and columns count from 1. It prints with the line that it is about."""

    message: str
    file: str | None
    line: int | None
    column: int | None
    text: str

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """The base of the exceptions of skepsis."""


class InputError(Error):
    """A program, a query or the text of a proof has mistakes.

    `message`, `file`, `line` and `column` are those of the first, and `diagnostics` has them all.
    """

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = tuple(diagnostics)
        first = self.diagnostics[0]
        self.message = first.message
        self.file = first.file
        self.line = first.line
        self.column = first.column

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class ProofRejected(Error):
    """A proof does not hold for this program. The text names the step and the reason; `line` is the step's line."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        position = _POSITION.search(reason)
        self.line = int(position[1]) if position else None


class ProofConditional(Error):
    """A proof holds, but its `claims` are about the models up to a cost, and it does not show that there is one."""

    def __init__(self, claims: Sequence[str]) -> None:
        super().__init__(claims)
        self.claims = list(claims)

    def __str__(self) -> str:
        return "no model of the cost is confirmed: " + "; ".join(self.claims)


class LimitReached(Error):
    """Time or memory ran out in a call that has no verdict, as reading and checking have none."""


class Undecided(Error):
    """An `unknown` has been used as a truth value."""


class ProgramWarning(UserWarning):
    """A likely slip in a program or a query. Its `diagnostic` has the position."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


class IncompleteWarning(UserWarning):
    """The answers have been read to their end, and there may be others that the search did not get to."""


def warn(warning: Warning) -> None:
    """Give a warning at the line of the nearest caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back
    warnings.warn(warning, stacklevel=level)


def warn_of(diagnostics: Iterable[Diagnostic]) -> None:
    """Give a warning for each."""
    for diagnostic in diagnostics:
        warn(ProgramWarning(diagnostic))


def warn_of_new(diagnostics: Iterable[Diagnostic], warned: set[Diagnostic]) -> None:
    """Give a warning for each that is not among those `warned` of, and add it to them."""
    fresh = [diagnostic for diagnostic in diagnostics if diagnostic not in warned]
    warned.update(fresh)
    warn_of(fresh)
