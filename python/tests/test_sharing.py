"""Several searches at once, threads, forks and Ctrl-C."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice

import pytest

from skepsis import Compound, Program


def depth(numeral):
    return str(numeral).count("s")


def test_loops_over_answers_nest():
    program = Program("n(1..6).")
    triples = [
        (first["X"], second["Y"], third["Z"])
        for first in program.prove("n(X)")
        for second in program.prove("n(Y), Y < X", **first)
        for third in program.prove("n(Z), Z < Y", **second)
    ]
    assert sorted(triples) == [(x, y, z) for x in range(1, 7) for y in range(1, x) for z in range(1, y)]


def test_many_searches_go_in_step(numerals):
    outcomes = [numerals.prove("nat(X)") for _ in range(12)]
    for number, answers in enumerate(islice(zip(*outcomes, strict=True), 8)):
        assert [depth(answer["X"]) for answer in answers] == [number] * 12


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_outcomes_that_are_kept_hold_few_threads(numerals):
    before = len(os.listdir("/proc/self/task"))
    outcomes = [numerals.prove("nat(X)") for _ in range(200)]
    assert all(outcome.answers[3] for outcome in outcomes)
    assert len(os.listdir("/proc/self/task")) < before + 20


def test_an_outcome_speaks_of_the_program_that_it_was_asked_of():
    program = Program("p(1..3).")
    outcome = program.prove("p(X)", proof=True)
    for answer in outcome:
        program.add(Compound("p", (answer["X"] + 10,)))
    assert len(outcome.answers) == 3 and outcome.complete
    assert len(Program("p(1..3).").check(outcome.proof)) == 3
    assert len(program.prove("p(X)").answers) == 6


def test_the_time_between_answers_does_not_count(numerals):
    outcome = numerals.prove("nat(X)", timeout=2)
    time.sleep(2.1)
    assert depth(outcome.answers[100]["X"]) == 100


def test_threads_share_a_program_and_an_outcome():
    program = Program("n(1..300).")
    shared = program.prove("n(X)")

    def work(bound):
        program.add_facts("seen", [bound])
        return len(program.prove("n(X), X <= B", B=bound).answers), [answer["X"] for answer in shared]

    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(work, range(1, 41)))
    assert [number for number, _ in results] == list(range(1, 41))
    assert all(sorted(numbers) == list(range(1, 301)) for _, numbers in results)
    assert len(program.prove("seen(X)").answers) == 40


def interrupt(work):
    """Another thread sends the signal, which it can do only if the work has released the interpreter lock."""
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            work()
    finally:
        timer.join()
        signal.signal(signal.SIGINT, earlier)


def test_ctrl_c_interrupts_a_search_and_loses_nothing(endless):
    interrupt(lambda: endless.prove("nothing", timeout=None))
    interrupt(lambda: endless.consistent(timeout=None))
    outcome = endless.prove("p(X)", timeout=None)
    interrupt(lambda: outcome.complete)
    assert outcome.answers[0] == {"X": 1} and endless.prove("p(1)")


def test_an_exception_at_any_line_loses_no_answer():
    """A signal's handler can raise anywhere. Here a tracer does, at each line of the search in turn."""
    program = Program("p(1..30). q(X,Y) :- p(X), p(Y).")

    def raise_at(line_count):
        lines = count()

        def trace(frame, event, _):
            if frame.f_code.co_name == "_advance" and event == "line" and next(lines) == line_count:
                raise KeyboardInterrupt
            return trace

        return trace

    for line_count in range(40):
        outcome = program.prove("q(X,Y)")
        sys.settrace(raise_at(line_count))
        try:
            with pytest.raises(KeyboardInterrupt):
                len(outcome.answers)
        finally:
            sys.settrace(None)
        assert len(set(outcome.answers)) == len(outcome.answers) == 900 and outcome.complete


def test_ctrl_c_interrupts_endless_rows():
    program = Program("")
    interrupt(lambda: program.add_facts("p", (time.sleep(0.001) or number for number in range(10**9))))
    assert program.statements == []


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_forked_process_goes_on_with_a_search(numerals):
    outcome = numerals.prove("nat(X)")

    def child():
        sys.exit(0 if numerals.prove("nat(s(0))") and depth(outcome.answers[9]["X"]) == 9 else 1)

    process = multiprocessing.get_context("fork").Process(target=child)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        process.start()
    process.join()
    assert process.exitcode == 0
