"""The text of a proof, which can also show itself as a page."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _html


class Proof(str):
    """A proof, as the text that `Program.check` and `skepsis check` read. In a notebook it shows as a page."""

    _page: Callable[[], str]

    @classmethod
    def _of(cls, text: str, page: Callable[[], str]) -> Proof:
        proof = cls(text)
        proof._page = page
        return proof

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file."""
        Path(path).write_bytes(self.encode())

    def html(self) -> str:
        """A page with its trees and derivations beside the source, as `skepsis prove --html` writes it."""
        return self._page()

    def _repr_html_(self) -> str:
        return _html.frame(self.html())

    def __reduce__(self) -> tuple[Any, ...]:
        # The page needs the program, which cannot be pickled.
        return str, (str(self),)
