"""Verdicts, answers and proofs."""

import pickle
from itertools import islice

import pytest

import skepsis
from skepsis import Compound, Program, Variable, Verdict

FLOATING = "p(X) :- not q(X). q(X) :- not p(X). r(f(X)) :- not p(X). r(f(X)) :- not q(X)."


def test_yes_is_true_and_no_is_false():
    program = Program("a | b. c :- a. c :- b.")
    yes, no = program.prove("c"), program.prove("a")
    assert yes and yes.verdict and yes.answers and yes.answers[0]
    assert not (no or no.verdict or no.answers)
    assert (yes.verdict, yes.complete, yes.reason, yes.answers) == ("yes", True, None, [{}])
    assert (no.verdict, f"{no.verdict}", no.proof, no.false_in_all) == (Verdict.NO, "no", None, False)
    assert "b" in no.countermodels[0] and "a" not in no.countermodels[0]


def test_unknown_is_neither_true_nor_false(endless):
    outcome = endless.prove("nothing", timeout=0.05)
    consistency = endless.consistent(timeout=0.05)
    assert outcome.verdict == consistency.verdict == "unknown"
    for unknown in [outcome, outcome.answers, consistency]:
        with pytest.raises(skepsis.Undecided, match="time limit"):
            bool(unknown)
    with pytest.raises(skepsis.Undecided):
        bool(outcome.verdict)
    with pytest.warns(skepsis.IncompleteWarning, match="time limit") as caught:
        assert list(outcome.answers) == []
    assert caught[0].filename == __file__
    assert outcome == "unknown" == consistency and repr(outcome.answers) == "<Answers [...]>"
    assert not outcome.complete
    assert repr(outcome).startswith("<Outcome unknown: ")


def test_answers_are_found_as_they_are_read(numerals):
    outcome = numerals.prove("nat(X)", timeout=None)
    assert [str(answer) for answer in islice(outcome, 3)] == ["X = 0", "X = s(0)", "X = s(s(0))"]
    assert outcome.answers[1]["X"] == Compound("s", (0,))
    assert outcome.answers[:2] == [{"X": 0}, {"X": Compound("s", (0,))}]
    assert "the first 20 answers" in str(outcome)


def test_there_is_no_hidden_limit_on_the_number_of_answers():
    answers = Program("n(1..5000).").prove("n(X)").answers
    assert sorted(answer["X"] for answer in answers) == list(range(1, 5001))
    assert len(answers) == 5000 and answers[-1] == answers[4999]
    with pytest.raises(IndexError):
        answers[5000]


def test_a_limit_that_was_asked_for_gives_no_warning(numerals):
    outcome = numerals.prove("nat(X)", max_answers=4)
    assert len(outcome.answers) == 4 and not outcome.complete and outcome.reason
    assert len(numerals.check(outcome.proof, "nat(X)")) == 4


def test_variables_exceptions_and_conditions():
    assert Program(FLOATING).prove("r(Y)").answers == [{"Y": Compound("f", (Variable("X"),))}]
    (answer,) = Program("p(a). p(b).").prove("not p(X)", open_universe=True)
    assert isinstance(answer["X"], Variable) and answer.exceptions == [{"X": "a"}, {"X": "b"}]
    (answer,) = Program("adult(A) :- A >= 18.").prove("adult(A)", answers="constraints")
    assert answer.conditions == ["A >= 18"]


def test_a_credulous_answer_has_a_model():
    outcome = Program("{ pick(1..2) } = 1.").prove("pick(X)", credulous=True)
    assert {answer["X"]: answer.model.rows("pick") for answer in outcome} == {1: [(1,)], 2: [(2,)]}
    assert outcome.proof is None


def test_explanations_and_traces():
    outcome = Program(FLOATING).prove("r(Y)", explain=True, trace=True)
    assert "case" in outcome.explanation and "Split on" in outcome.answers[0].trace
    assert "blocked" in Program("a :- not b. b.").prove("a", explain=True).explanation


@pytest.mark.parametrize("at_once", [False, True])
def test_a_proof_is_checked(at_once, tmp_path):
    program = Program(FLOATING)
    proof = program.prove("r(Y)", proof=at_once).proof
    proof.save(tmp_path / "r.proof")
    assert program.check(proof) == program.check(tmp_path / "r.proof", "r(Y)") == ["?- r(Y). Y = f(X)"]
    assert pickle.loads(pickle.dumps(proof)) == proof
    with pytest.raises(skepsis.ProofRejected):
        program.check(proof, "p(Y)")
    with pytest.raises(skepsis.ProofRejected) as rejection:
        Program(FLOATING.replace("not q(X).", "not p(X).")).check(proof)
    assert 1 < rejection.value.line <= proof.count("\n")
    with pytest.raises(skepsis.ProofRejected):
        program.check(program.prove("p(Y)").proof)
    with pytest.raises(skepsis.InputError):
        program.check("not a proof")


def test_consistency():
    yes = Program("a | b. :- a.").consistent()
    assert yes and list(yes.model) == ["b"] and yes.model.whole and yes.proof is None
    assert Program("").consistent().model
    program = Program("a :- not a.")
    no = program.consistent()
    assert not no and no.model is None and no.kernel[0].startswith("a :- not a.")
    assert program.check(no.proof) == ["the program has no stable model"]
    assert program.prove("not a, a").vacuous


def test_costs():
    program = Program("a | b. :~ a. [1] :~ b. [2]")
    best = program.consistent()
    assert (list(best.model), best.cost, best.optimal) == (["a"], [1], True)
    outcome = program.prove("a")
    assert outcome.cost == [1] and program.check(outcome.proof) == ["?- a. (in every optimal model)"]
    assert not program.prove("a", ignore_costs=True)


def test_time(root):
    program = Program.from_files(root / "examples/ticks.lp")
    timeline = program.consistent().model.timeline
    assert (timeline.steps, timeline.loop) == ([[Compound("tick", (0,))], [Compound("tock", (1,))]], 0)
    safe = Program.from_files(root / "examples/peterson.lp").prove("not clash", explain=True)
    assert "at all times: not (at(a,inside), at(b,inside))" in safe.answers[0].invariant
