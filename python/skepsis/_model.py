"""Stable models and their timelines."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, TypeAlias

from . import _html, _native
from ._terms import Compound, Symbol

Atom: TypeAlias = Any
"""A `Compound` or a `Symbol`, or any term that `#show` shows."""

# The text of a part of a model in which nothing is true.
NO_ATOMS = "{...}"


class Timeline:
    """The steps of a stable model over time. It prints as a row for each step, with what has changed."""

    def __init__(self, steps: list[list[Atom]], loop: int | None, lines: list[str]) -> None:
        self.steps = steps
        """The true atoms of each moment, from the first on."""
        self.loop = loop
        """The step that follows the last, from 0, or `None` where time stops."""
        self._lines = lines

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def __repr__(self) -> str:
        return f"<Timeline steps={len(self.steps)} loop={self.loop}>"

    def _repr_html_(self) -> str:
        return _html.timeline(self._lines)


class Model(Collection[Atom]):
    """A stable model, or the part of one that the query depends on. It is a collection of the true atoms.

    Unless it is `whole`, an atom that is not in it can be true all the same. Those in `false_atoms` are not.
    """

    def __init__(self, native: _native.Model) -> None:
        self._native = native

    @cached_property
    def atoms(self) -> list[Atom]:
        """The true atoms that `#show` shows, in the order of terms."""
        return self._native.true_atoms()

    @cached_property
    def false_atoms(self) -> list[Atom]:
        """The atoms that the query depends on and that are false here, though the facts alone do not say so."""
        return self._native.false_atoms()

    @property
    def whole(self) -> bool:
        """Whether `atoms` has every true atom that the program shows."""
        return self._native.whole

    @property
    def instance(self) -> str:
        """The values of the query's variables that it was found for, as in `X = a`. Empty if it is for any."""
        return self._native.instance

    @cached_property
    def timeline(self) -> Timeline | None:
        """For a model over unbounded time, its steps."""
        parts = self._native.timeline()
        return None if parts is None else Timeline(*parts)

    def rows(self, name: str) -> list[tuple[Any, ...]]:
        """The arguments of each true atom with this name, in the form that `add_facts` takes."""
        compounds = (Compound(atom) if isinstance(atom, Symbol) else atom for atom in self.atoms)
        return [atom.args for atom in compounds if isinstance(atom, Compound) and atom.name == name]

    def __iter__(self) -> Iterator[Atom]:
        return iter(self.atoms)

    def __len__(self) -> int:
        return len(self.atoms)

    def __bool__(self) -> bool:
        # An empty model is a model, as against the `None` that stands for none.
        return True

    def __contains__(self, atom: object) -> bool:
        if isinstance(atom, Compound) and not atom.args and atom.name in self.atoms:
            return True
        return atom in self.atoms

    def _lasting(self) -> str:
        """The text of the atoms, apart from those of a timeline. It is empty if the timeline has them all."""
        text = self._native.text
        return "" if text == NO_ATOMS and self.timeline is not None else text

    def __str__(self) -> str:
        return f"{self._lasting()}\n{self.timeline or ''}".strip()

    def __repr__(self) -> str:
        return f"<Model {self._lasting() or repr(self.timeline)}>"

    def _repr_html_(self) -> str:
        lasting = _html.code(self._lasting()) if self._lasting() else ""
        return lasting + ("" if self.timeline is None else self.timeline._repr_html_())
