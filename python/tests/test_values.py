"""Terms as Python values, and Python values as terms."""

import pickle
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace
from typing import NamedTuple

import pytest

import skepsis
from skepsis import Compound, Program, Special, Symbol, Variable

HOSTILE = ['"). evil. p("', "'). evil. p('", "\\", "\n:- p(_).\n", "%*", "X", "_", "not", "\0\r\t", "日本 é", "#sup"]
COMMON = [0, -(2**63), 2**63 - 1, "", *HOSTILE, *map(Symbol, HOSTILE), (1, "a"), [], [1, [Symbol("a")]]]
COMMON += [Compound("f", (1, Compound("g h", ([],)))), Compound("+", (1, 2)), Compound("[|]", (1, 2)), Special("inf")]
ROUND_TRIPS = [("asp", value) for value in [*COMMON, (), (1,), (1, (2, 3)), Compound("-f", (1,)), Compound("-a")]]
ROUND_TRIPS += [("prolog", value) for value in [*COMMON, Fraction(-1, 3), Fraction(1, 10**30), (1, 2, 3), Symbol("-")]]


def value_of(text, dialect="asp"):
    return Program(f"p({text}).", dialect=dialect).prove("p(X)").answers[0]["X"]


@pytest.mark.parametrize(("dialect", "value"), ROUND_TRIPS, ids=repr)
def test_a_value_comes_back_as_it_went_in(dialect, value):
    program = Program("", dialect=dialect)
    program.add_facts("p", [(value,)])
    (answer,) = program.prove("p(X)")
    assert repr(answer["X"]) == repr(value) == repr(pickle.loads(pickle.dumps(value)))
    assert len(program.statements) == 1
    assert program.check(program.prove("p(X), p(Y), Y = X", X=value).proof, "p(X), p(Y), Y = X", X=value)


def test_compound_terms_match():
    match value_of('move(ann, (1, "two"), [3 | x])'):
        case Compound("move", ("ann", (number, text), Compound("[|]", (3, "x")))):
            assert (number, text) == (1, "two")
        case other:
            pytest.fail(repr(other))


def test_a_term_prints_as_it_is_written():
    term = Compound("f", (Symbol("a"), "a", Variable("X"), Fraction(1, 2), [1], Special("c")))
    assert str(term) == 'f(a,"a",X,1r2,[1],#c)'
    assert skepsis.spell(("a\n", Symbol("B"))) == "(\"a\\n\",'B')"


def test_decimals_are_exact():
    program = Program("", dialect="prolog")
    program.add_facts("p", [(0.1, Decimal("0.20"), 3.0)])
    assert program.prove("p(A, B, C), S is A + B + C").answers[0]["S"] == Fraction(33, 10)


def test_deep_and_shared_terms():
    depth = 100_000
    deep = value_of("s(" * depth + "0" + ")" * depth)
    assert str(deep) == "s(" * depth + "0" + ")" * depth
    assert value_of(str(list(range(depth)))) == list(range(depth))
    program = Program("t(0, x). t(N+1, f(T,T)) :- t(N,T), N < 80.")
    shared = program.prove("t(80, T)").answers[0]["T"]
    assert shared.args[0] is shared.args[1]


def test_rows_can_be_any_iterables():
    class Point(NamedTuple):
        x: int
        y: int

    class Frame:
        index = SimpleNamespace(names=[None])

        def __iter__(self):
            return iter(["column"])

        def itertuples(self, index, name):
            return iter([(7, 7)])

    program = Program("")
    program.add_facts("p", (row for row in [(1, 1), [2, 2], range(3, 5), Point(5, 5), iter([6, 6])]))
    program.add_facts("p", Frame())
    program.add_facts("p", [])
    program.add_facts("-q", ["one", 2, Compound("f", (3,)), ()])
    assert program.statements[:6] == ["p(1,1).", "p(2,2).", "p(3,4).", "p(5,5).", "p(6,6).", "p(7,7)."]
    assert program.statements[6:] == ['-q("one").', "-q(2).", "-q(f(3)).", "-q."]


def test_rows_can_come_from_the_program_itself():
    program = Program("p(1..3).")
    program.add_facts("q", (answer["X"] * 2 for answer in program.prove("p(X)")))
    assert {answer["X"] for answer in program.prove("q(X)")} == {2, 4, 6}
    program.add_facts("r", program.prove("p(X), q(Y), X = Y"))
    assert program.statements[-1] == "r(2,2)."


def cyclic():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("name", "rows", "error"),
    [
        ("p", [(True,)], TypeError),
        ("p", [(b"a",)], TypeError),
        ("p", [{"x": 1}], TypeError),
        ("p", "abc", TypeError),
        ("p", {"ann": 3}, TypeError),
        ("p", [Symbol("")], ValueError),
        ("p", [(2**63,)], OverflowError),
        ("p", [(0.5,)], ValueError),
        ("p", [(float("nan"),)], ValueError),
        ("p", [(Variable("X"),)], ValueError),
        ("p", [(Special("inf). evil. p(#inf"),)], ValueError),
        ("p", [(cyclic(),)], ValueError),
        ("p", [("\ud800",)], ValueError),
        ("P", [1], ValueError),
        (":-", [(1, 2)], ValueError),
        ("evil. p", [1], ValueError),
    ],
)
def test_what_is_no_data_is_refused(name, rows, error):
    program = Program("")
    with pytest.raises(error):
        program.add_facts(name, rows)
    assert program.statements == []
