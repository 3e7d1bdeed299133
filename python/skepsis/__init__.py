"""A theorem prover for answer set programs: what holds in every stable model, with a proof.

>>> import skepsis
>>> program = skepsis.Program("tea | coffee.  awake :- tea.  awake :- coffee.")
>>> outcome = program.prove("awake")
>>> outcome.verdict
<Verdict.YES: 'yes'>
>>> program.check(outcome.proof)
['?- awake.']
"""

from ._answer import Answer
from ._consistency import Consistency
from ._errors import (
    Diagnostic,
    Error,
    IncompleteWarning,
    InputError,
    LimitReached,
    ProgramWarning,
    ProofConditional,
    ProofRejected,
    Undecided,
)
from ._model import Model, Timeline
from ._native import VERSION as __version__
from ._outcome import Answers, Outcome
from ._program import Program
from ._proof import Proof
from ._terms import Compound, Special, Symbol, Value, Variable, spell
from ._verdict import Verdict

__all__ = [
    "Answer",
    "Answers",
    "Compound",
    "Consistency",
    "Diagnostic",
    "Error",
    "IncompleteWarning",
    "InputError",
    "LimitReached",
    "Model",
    "Outcome",
    "Program",
    "ProgramWarning",
    "Proof",
    "ProofConditional",
    "ProofRejected",
    "Special",
    "Symbol",
    "Timeline",
    "Undecided",
    "Value",
    "Variable",
    "Verdict",
    "__version__",
    "spell",
]

# Tracebacks and pickles name the classes by where users find them.
for _name in __all__:
    if isinstance(_item := globals()[_name], type) and _item.__module__.startswith("skepsis."):
        _item.__module__ = __name__
