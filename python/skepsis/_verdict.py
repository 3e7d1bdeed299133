"""Yes, no or unknown."""

from __future__ import annotations

from enum import Enum

from ._errors import Undecided


class Verdict(str, Enum):
    """Equal to "yes", "no" or "unknown". The first is true and the second false, and `bool()` of the third raises."""

    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"

    def __bool__(self) -> bool:
        return truth(self, None)

    def __str__(self) -> str:
        return str(self.value)

    def __format__(self, specification: str) -> str:
        return format(str(self), specification)


def truth(verdict: Verdict, reason: str | None) -> bool:
    """Whether it is yes. For unknown it raises, with the reason."""
    if verdict == "unknown":
        because = f": {reason}" if reason else ""
        raise Undecided(f"the verdict is unknown, which is neither true nor false{because}")
    return verdict == "yes"
