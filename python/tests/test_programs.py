"""Reading a program, changing it, and its mistakes."""

import pickle

import pytest

import skepsis
from skepsis import Compound, Program, Symbol


def values(program, query="p(X)"):
    return sorted(answer["X"] for answer in program.prove(query))


def test_files_dialects_and_constants(tmp_path):
    (tmp_path / "a.pl").write_text("p(X) :- member(X, [1,2]), \\+ q(X).")
    (tmp_path / "b.lp").write_text("#const n = 1. q(n).")
    files = [tmp_path / "a.pl", str(tmp_path / "b.lp")]
    assert values(Program.from_files(*files)) == [2]
    assert values(Program.from_files(files, constants={"n": 2})) == [1]
    assert Program.from_files(files).dialect == "prolog"
    assert values(Program("p(X) :- X is 6 * 7.", dialect="prolog")) == [42]


def test_a_mistake_has_its_position():
    with pytest.raises(skepsis.InputError) as caught:
        Program("a.\nb c.\nd e.")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column, len(error.diagnostics)) == ("<text>", 2, 3, 2)
    assert str(error).startswith(f"<text>:2:3: error: {error.message}")
    with pytest.raises(skepsis.InputError) as caught:
        Program("a.").prove("a, ,")
    assert (caught.value.file, caught.value.line, caught.value.column) == ("<query>", 1, 4)
    with pytest.raises(skepsis.InputError, match=r"cannot read missing\.lp"):
        Program.from_files("missing.lp")
    with pytest.raises(ValueError, match="from_files"):
        Program("rules.lp")


def test_a_fault_in_the_search_has_its_position():
    program = Program("p(1). p(X * 1000) :- p(X).")
    with pytest.raises(skepsis.InputError, match="64 bits") as caught:
        list(program.prove("p(X)"))
    assert caught.value.line == 1


def test_statements_come_and_go():
    program = Program("p(1).")
    program.add("p(2). p(3)")
    program.add(Compound("p", (4,)))
    assert program.retract("p( 1 )") and program.retract(Compound("p", (3,))) and not program.retract("p(9).")
    assert values(program) == [2, 4] and program.statements == ["p(2).", "p(4)."]
    program.add_facts("p", [1, 5])
    assert values(program) == [1, 2, 4, 5]


def test_a_change_that_fails_changes_nothing():
    program = Program("p(1).")
    program.add("p(2).")
    with pytest.raises(skepsis.InputError) as caught:
        program.add("p(3). p(")
    assert caught.value.line == 1
    with pytest.raises(TypeError, match="row 1: a value of type NoneType"):
        program.add_facts("p", [4, None])
    assert values(program) == [1, 2]


def test_a_warning_waits_for_the_first_question():
    program = Program("p(X) :- q(X), not r(X).")
    program.add_facts("q", [1])
    with pytest.warns(skepsis.ProgramWarning, match="r/1 has no rule") as caught:
        assert values(program) == [1]
    assert [(warning.filename, warning.message.diagnostic.column) for warning in caught] == [(__file__, 19)]
    assert values(program) == [1]


def test_a_string_where_the_rules_have_a_constant_gets_a_warning():
    program = Program("")
    program.add_facts("p", ["ann"])
    with pytest.warns(skepsis.ProgramWarning, match='no fact has ann, but one has "ann"'):
        assert not program.prove("p(ann)")
    program.add_facts("p", ["bob"], symbols=True)
    assert program.prove('p("ann"), p(bob)') and program.prove("p(A), p(B)", A="ann", B=Symbol("bob"))


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"engine": "fast"}, ValueError),
        ({"answers": 5}, TypeError),
        ({"timeout": -1}, ValueError),
        ({"timeout": float("nan")}, ValueError),
        ({"max_answers": -1}, ValueError),
        ({"credulous": True, "proof": True}, ValueError),
        ({"timeuot": 1}, TypeError),
        ({"Y": 1}, skepsis.InputError),
    ],
)
def test_a_wrong_option_is_an_error(options, error):
    with pytest.raises(error):
        Program("p(1).").prove("p(X)", **options)


def test_a_limit_while_reading_is_an_exception():
    with pytest.raises(skepsis.LimitReached, match="time limit"):
        Program("p(1).\n" * 10_000, timeout=1e-9)
