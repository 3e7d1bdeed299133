"""One answer to a query."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from . import _native
from ._model import Model


class Answer(Mapping[str, Any]):
    """An instance of the query that holds. It maps each free variable to its value, as in `answer["X"]`.

    A `Variable` in a value stands for every term that `exceptions` and `conditions` allow.
    """

    __slots__ = ("_native", "_values")

    def __init__(self, native: _native.Answer) -> None:
        self._native = native
        self._values: dict[str, Any] | None = None

    def _bindings(self) -> dict[str, Any]:
        if self._values is None:
            self._values = dict(self._native.values())
        return self._values

    def __getitem__(self, variable: str) -> Any:
        return self._bindings()[variable]

    def __iter__(self) -> Iterator[str]:
        return iter(self._bindings())

    def __len__(self) -> int:
        return len(self._bindings())

    def __bool__(self) -> bool:
        # The answer to a query without variables has no bindings, and is an answer all the same.
        return True

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Answer):
            return str(self) == str(other)
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(str(self))

    @property
    def exceptions(self) -> list[dict[str, Any]]:
        """The instances that the answer leaves out. Each has every free variable, and variables of its own."""
        return [dict(zip(self, values, strict=True)) for values in self._native.exceptions()]

    @property
    def conditions(self) -> list[str]:
        """With `answers="constraints"`: what the variables of the values must satisfy, as in `A >= 18`."""
        return self._native.conditions

    @property
    def vacuous(self) -> bool:
        """Whether it holds because the program has no stable model."""
        return self._native.vacuous

    @property
    def model(self) -> Model | None:
        """With `credulous=True`: a stable model in which it is true."""
        model = self._native.model
        return None if model is None else Model(model)

    @property
    def trace(self) -> str | None:
        """With `trace=True`: its derivation."""
        return "\n".join(self._native.trace) or None

    @property
    def explanation(self) -> str | None:
        """With `explain=True`: its proof as a tree by cases."""
        return self._native.explanation

    @property
    def invariant(self) -> list[str] | None:
        """With `explain=True`, after a proof over time: the statements that hold at every step."""
        return self._native.invariant

    def __str__(self) -> str:
        return self._native.text

    def __repr__(self) -> str:
        return f"<Answer {self}>" if self._native.bindings else "<Answer>"
