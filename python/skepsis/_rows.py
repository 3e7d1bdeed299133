"""What `add_facts` takes for its rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ._outcome import Answers, Outcome


def rows_of(source: Any) -> Iterable[object]:
    """The rows of a table. What a plain loop would read only a part of is taken whole, or refused."""
    if isinstance(source, str | bytes):
        raise TypeError(f"the rows are an iterable such as a list, and not a {type(source).__name__}")
    if isinstance(source, Mapping):
        raise TypeError("the rows of a mapping are its .items(), its .keys() or its .values(); say which")
    if isinstance(source, Outcome | Answers):
        return (tuple(answer.values()) for answer in source)
    # The frames of pandas, in which an index with a name is data too, and those of Polars.
    if hasattr(source, "itertuples"):
        is_indexed = any(name is not None for name in source.index.names)
        source = (source.reset_index() if is_indexed else source).itertuples(index=False, name=None)
    elif hasattr(source, "iter_rows"):
        source = source.iter_rows()
    rows: Iterable[object] = source
    return rows
