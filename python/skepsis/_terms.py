"""The Python values of terms, for which Python has no class of its own."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _native
from ._options import Dialect


class Symbol(str):
    """A constant, such as `tweety`, where a plain `str` is a string, such as `"tweety"`.

    In Python it is equal to its name. In a program a constant and a string are different terms.
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Symbol({super().__repr__()})"


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable in an answer. It stands for every term that the answer's exceptions and conditions allow."""

    name: str

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True, init=False)
class Compound:
    """A compound term or an atom: `f(1,a)` is `Compound("f", (1, Symbol("a")))`.

    The same shape is its pattern, as in `case Compound("f", (x, "a"))`. Under strong negation the name starts with `-`.
    """

    name: str
    args: tuple[Any, ...]

    def __init__(self, name: str, args: Iterable[Any] = ()) -> None:
        if isinstance(args, str):
            raise TypeError(f"the arguments are a tuple, as in Compound({name!r}, ({args!r},))")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "args", tuple(args))

    def __repr__(self) -> str:
        return f"Compound({self.name!r}, {self.args!r})"

    def __str__(self) -> str:
        return _native.show(self)


@dataclass(frozen=True, slots=True)
class Special:
    """A symbol that is written with `#`: `Special("inf")`, `Special("sup")`, or an unnamed symbol of the universe."""

    name: str
    args: tuple[Any, ...] = ()

    def __str__(self) -> str:
        return _native.show(self)


Value: TypeAlias = int | Fraction | str | tuple[Any, ...] | list[Any] | Compound | Variable | Special
"""What a term can become. A `Symbol` is a `str`."""


def spell(value: object, dialect: Dialect = "asp") -> str:
    """The text of a value as a term, with all the quotes and escapes that it needs to read back as the same term."""
    return _native.spell(value, dialect)


def fraction_of_digits(numerator: str, denominator: str) -> Fraction:
    """By way of `Decimal`, since `int` refuses a long run of digits."""
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator)))


def ratio(value: object) -> tuple[int, int]:
    """The numerator and the denominator of a number. A float is the decimal that it prints as."""
    if isinstance(value, bool):
        raise TypeError("a bool is no term; use 0 and 1, or Symbol('false') and Symbol('true')")
    if isinstance(value, numbers.Rational):
        return int(value.numerator), int(value.denominator)
    if not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"a value of type {type(value).__name__} is no term")
    decimal = Decimal(str(value))
    if not decimal.is_finite():
        raise ValueError(f"{value} is no rational number")
    return decimal.as_integer_ratio()


def row(value: object) -> tuple[object, ...]:
    """The arguments of a fact. A single value is a row of one."""
    if isinstance(value, Mapping | AbstractSet | bytes | bytearray):
        raise TypeError(f"a row is a sequence of values, and not a {type(value).__name__}")
    return tuple(value) if isinstance(value, Iterable) else (value,)


def in_row(error: BaseException, number: int) -> BaseException:
    """An error about a value, with the number of its row."""
    if type(error) in (TypeError, ValueError, OverflowError):
        return type(error)(f"row {number}: {error}")
    return error
