"""A program, the changes to it, and the questions about it."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from . import _native
from ._consistency import Consistency
from ._errors import Diagnostic, ProofRejected, warn_of_new
from ._options import MAX_MEMORY, TIMEOUT, AnswerForm, Dialect, Engine, Limits, Settings, count_or_none
from ._outcome import Outcome
from ._rows import rows_of
from ._run import Run
from ._terms import Compound, spell

_Path: TypeAlias = str | os.PathLike[str]

_PREDICATE = re.compile(r"-?_*([^\W\d_])\w*'*")
# A last line without a full stop, and without a comment that one could end up in.
_OPEN_END = re.compile(r"[^%]*[\w)}]")


class Program:
    """An answer set program, or a Prolog or s(CASP) rule base.

    Each call has `timeout` seconds, and can add `max_memory` bytes to what the process has; `None` or 0 is no limit.
    It releases the interpreter lock, and Ctrl-C interrupts it. Threads can share a program.
    """

    def __init__(
        self,
        text: str = "",
        *,
        dialect: Dialect = "asp",
        constants: Mapping[str, object] | None = None,
        timeout: float | None = TIMEOUT,
        max_memory: int | None = MAX_MEMORY,
    ) -> None:
        """Read a program from text. `constants` has values that override `#const`. A mistake raises `InputError`."""
        if not isinstance(text, str):
            raise TypeError(f"a program is a str, and not a {type(text).__name__}; Program.from_files reads files")
        if "\n" not in text and text.endswith((".lp", ".pl", ".pro")):
            raise ValueError(f"{text!r} is the name of a file; Program.from_files reads files")
        self._read([text], dialect, constants, Limits(timeout, max_memory))

    @classmethod
    def from_files(
        cls,
        *paths: _Path | Iterable[_Path],
        dialect: Dialect | None = None,
        constants: Mapping[str, object] | None = None,
        timeout: float | None = TIMEOUT,
        max_memory: int | None = MAX_MEMORY,
    ) -> Program:
        """Read files, or lists of them, as one program. Those that end in `.pl` or `.pro` are in Prolog spelling."""
        groups = ([path] if isinstance(path, str | os.PathLike) else path for path in paths)
        files = [Path(path) for group in groups for path in group]
        program = cls.__new__(cls)
        program._read(files, dialect, constants, Limits(timeout, max_memory))
        return program

    def _read(
        self,
        sources: list[str] | list[Path],
        dialect: Dialect | None,
        constants: Mapping[str, object] | None,
        limits: Limits,
    ) -> None:
        definitions = [(name, spell(value)) for name, value in (constants or {}).items()]
        self._native = _native.Program(sources, dialect, definitions, limits)
        self._limits = limits
        self._changing = threading.Lock()
        self._warned: set[Diagnostic] = set()

    def __repr__(self) -> str:
        return f"<Program in {self.dialect} spelling>"

    @property
    def dialect(self) -> Dialect:
        """The spelling of queries, answers and added statements."""
        return self._native.dialect

    @property
    def statements(self) -> list[str]:
        """The facts and rules in order, each as it was written. Directives such as `#const` are not among them."""
        return self._native.statements(self._limits)

    @property
    def warnings(self) -> list[Diagnostic]:
        """Likely slips. Each is also given as a `ProgramWarning`, by the first question that is asked despite it."""
        return self._native.warnings

    def add(
        self, statements: str | Compound, *, timeout: float | None = TIMEOUT, max_memory: int | None = MAX_MEMORY
    ) -> None:
        """Add program text, or a `Compound` as a fact. After a mistake the program is as it was.

        Each change translates the whole program again, so many statements are best added at once.
        """
        text = self._statement(statements)
        self._change(lambda native: native.add(text, Limits(timeout, max_memory)))

    def add_facts(
        self,
        name: str,
        rows: Iterable[object],
        *,
        symbols: bool = False,
        timeout: float | None = TIMEOUT,
        max_memory: int | None = MAX_MEMORY,
    ) -> None:
        """Add the fact `name(...)` for each row: a sequence of values, or a single value. A data frame has rows too.

        A `str` becomes a string such as `"ann"`, or with `symbols=True` a constant such as `ann`. Whatever it contains,
        it is never read as program text. After a mistake in any row the program is as it was.
        """
        predicate = _PREDICATE.fullmatch(name)
        if predicate is None or predicate[1].isupper():
            raise ValueError(f"{name!r} is no name for a predicate, which starts with a small letter")
        # The rows are read before the lock is taken, since they can come from a query or a change of this program.
        text = _native.facts(name, rows_of(rows), self.dialect, symbols)
        if text:
            self._change(lambda native: native.add_facts(text, Limits(timeout, max_memory)))

    def retract(
        self, statement: str | Compound, *, timeout: float | None = TIMEOUT, max_memory: int | None = MAX_MEMORY
    ) -> bool:
        """Take out each statement that has this text, whatever its spacing, or else this fact. Give whether it did."""
        text = self._statement(statement)
        return self._change(lambda native: native.retract(text, Limits(timeout, max_memory)))

    def _statement(self, statement: str | Compound) -> str:
        """As for a query, the last full stop can be left out after a word or a closing bracket."""
        if not isinstance(statement, str | Compound):
            raise TypeError(f"a statement is a str or a Compound, and not a {type(statement).__name__}")
        text = spell(statement, self.dialect) if isinstance(statement, Compound) else statement
        is_open = isinstance(statement, Compound) or _OPEN_END.fullmatch(text.rstrip().rpartition("\n")[2])
        return text + "." if is_open else text

    def _change(self, edit: Callable[[_native.Program], _native.Program | None]) -> bool:
        with self._changing:
            changed = edit(self._native)
            if changed is not None:
                self._native = changed
            return changed is not None

    def prove(
        self,
        query: str,
        *,
        credulous: bool = False,
        max_answers: int | None = None,
        answers: AnswerForm = "values",
        engine: Engine = "auto",
        open_universe: bool = False,
        ignore_costs: bool = False,
        proof: bool = False,
        explain: bool = False,
        trace: bool = False,
        timeout: float | None = TIMEOUT,
        max_memory: int | None = MAX_MEMORY,
        **values: object,
    ) -> Outcome:
        """Ask what holds in every stable model. It returns at the first answer, and finds the others as they are read.

        Args:
            query: Such as `p(X), not q(X)`, `goal :- hypothesis` or `forall X: p(X)`.
            credulous: Ask what holds in some stable model instead. Each answer then has that model.
            max_answers: The most answers to give.
            answers: With "constraints", an answer can have conditions on numbers in place of values.
            engine: The method of search.
            open_universe: Assume that there are always more terms than the program and the query name.
            ignore_costs: Ask about all stable models, though the program has an objective.
            proof: Write the proof during the search, which saves a second search for it.
            explain: Give the answers, or the no, an explanation.
            trace: Give each answer its derivation.
            timeout: Seconds for the whole search. The time between reading one answer and the next does not count.
            max_memory: Bytes that the search can add to what the process has.
            **values: Data for variables of the query, as in `prove("owes(P, Sum)", P="ann")`.
        """
        settings = Settings(
            limits=Limits(timeout, max_memory),
            engine=engine,
            answers=answers,
            max_answers=count_or_none("max_answers", max_answers),
            credulous=bool(credulous),
            open_universe=bool(open_universe),
            ignore_costs=bool(ignore_costs),
            proof=bool(proof),
            explain=bool(explain),
            trace=bool(trace),
        )
        query = self._with_values(query, values, settings.limits)
        return Outcome(Run(self._ready(), query, settings))

    def consistent(
        self,
        *,
        open_universe: bool = False,
        ignore_costs: bool = False,
        proof: bool = False,
        timeout: float | None = TIMEOUT,
        max_memory: int | None = MAX_MEMORY,
    ) -> Consistency:
        """Ask whether the program has a stable model, and get one. With an objective it is an optimal one."""
        settings = Settings(
            limits=Limits(timeout, max_memory),
            open_universe=bool(open_universe),
            ignore_costs=bool(ignore_costs),
            proof=bool(proof),
            explain=True,
        )
        return Consistency(self._ready(), settings)

    def check(
        self,
        proof: str | os.PathLike[str] | None,
        query: str | None = None,
        *,
        open_universe: bool = False,
        ignore_costs: bool = False,
        timeout: float | None = TIMEOUT,
        max_memory: int | None = MAX_MEMORY,
        **values: object,
    ) -> list[str]:
        """Check a proof, and give the claims that it proves. With a query, they must all be answers to it.

        A `str` is the text of the proof, and a `Path` is its file. A proof that does not hold raises `ProofRejected`,
        and so does `None`, which is the proof of an outcome that has none.
        """
        limits = Limits(timeout, max_memory)
        if proof is None:
            raise ProofRejected("there is no proof")
        if isinstance(proof, str) and "\n" not in proof and os.path.isfile(proof):
            raise ValueError(f"a str is the text of a proof; for a file, write Path({proof!r})")
        if query is not None or values:
            query = self._with_values(query or "", values, limits)
        settings = Settings(limits, open_universe=bool(open_universe), ignore_costs=bool(ignore_costs))
        return self._native.check(proof, query, settings)

    def _with_values(self, query: str, values: Mapping[str, object], limits: Limits) -> str:
        if not isinstance(query, str):
            raise TypeError(f"a query is a str, and not a {type(query).__name__}")
        for name in values:
            if not (name[:1].isupper() or name.startswith("_")):
                raise TypeError(f"there is no option {name!r}, and a variable starts with a capital")
        terms = [(name, spell(value, self.dialect)) for name, value in values.items()]
        return self._native.substitute(query, terms, limits) if terms else query

    def _ready(self) -> _native.Program:
        """The program for a question. Its warnings wait until now, since facts that were added can have ended some."""
        native = self._native
        warn_of_new(native.warnings, self._warned)
        return native
