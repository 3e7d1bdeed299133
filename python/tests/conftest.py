from pathlib import Path

import pytest

import skepsis


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def numerals():
    return skepsis.Program("nat(0). nat(s(X)) :- nat(X).")


@pytest.fixture
def endless():
    """It has no stable model, and no finite module shows that. So a search for `nothing` ends only at a limit."""
    return skepsis.Program("q(X) :- q(f(X)). q(X) :- not q(f(X)). p(1). p(2) :- nothing. #defined nothing/0.")
