"""The keyword arguments of a call, checked. The native part reads them by their names."""

from __future__ import annotations

import operator
import sys
from dataclasses import dataclass
from typing import Literal, TypeAlias

Dialect: TypeAlias = Literal["asp", "prolog"]
Engine: TypeAlias = Literal["auto", "rewriting", "resolution", "modules"]
AnswerForm: TypeAlias = Literal["values", "constraints"]

TIMEOUT = 30.0
MAX_MEMORY = 4 << 30


def count_or_none(name: str, count: int | None) -> int | None:
    """As on the command line, 0 is no limit."""
    if count is not None and operator.index(count) < 0:
        raise ValueError(f"{name} is 0 or more, and not {count}")
    return min(count, sys.maxsize) if count else None


class Limits:
    """Seconds and bytes for one call."""

    def __init__(self, timeout: float | None, max_memory: int | None) -> None:
        if timeout is not None and not timeout >= 0:
            raise ValueError(f"timeout is a number of seconds, 0 or more, and not {timeout}")
        self.timeout = timeout or None
        self.max_memory = count_or_none("max_memory", max_memory)


@dataclass(frozen=True)
class Settings:
    """How to search."""

    limits: Limits
    engine: Engine = "auto"
    answers: AnswerForm = "values"
    max_answers: int | None = None
    credulous: bool = False
    open_universe: bool = False
    ignore_costs: bool = False
    proof: bool = False
    explain: bool = False
    trace: bool = False

    def __post_init__(self) -> None:
        if self.credulous and (self.proof or self.explain or self.trace):
            raise ValueError("a credulous answer has a model, and no proof, explanation or trace")
