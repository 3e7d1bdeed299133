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


class Judged:
    """What has a verdict, and is equal to its name. Otherwise `outcome == "yes"` would be false for every outcome."""

    verdict: Verdict

    def __eq__(self, other: object) -> bool:
        if isinstance(other, bool):
            return bool(self) == other
        return self.verdict == other if isinstance(other, str) else self is other

    __hash__ = object.__hash__


def truth(verdict: Verdict, reason: str | None) -> bool:
    """Whether it is yes. For unknown it raises, with the reason."""
    if verdict == "unknown":
        because = f": {reason}" if reason else ""
        raise Undecided(f"the verdict is unknown, which is neither true nor false{because}")
    return verdict == "yes"
