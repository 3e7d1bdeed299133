"""The command, the docstrings, and the examples in the manual."""

import doctest
import inspect
import json
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import skepsis

COMMAND = Path(sysconfig.get_path("scripts")) / "skepsis"


def run(*arguments, **options):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False, **options)


def test_the_command_has_its_exit_codes(tmp_path):
    codes = [run("prove", "-", "-q", query, input="a | b.").returncode for query in ["a | b", "a", "a b"]]
    assert codes == [0, 1, 2]
    assert json.loads(run("prove", "-", "-q", "a", "--json", input="a.").stdout)["verdict"] == "yes"
    assert run("--version").stdout == f"skepsis {skepsis.__version__}\n"
    as_module = subprocess.check_output([sys.executable, "-m", "skepsis", "--help"], text=True, cwd=tmp_path)
    assert "Usage: skepsis" in as_module


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_ends_the_command_with_a_verdict(tmp_path):
    (tmp_path / "a.lp").write_text("q(X) :- q(f(X)). q(X) :- not q(f(X)). a. b :- not a.")
    arguments = [COMMAND, "prove", tmp_path / "a.lp", "-q", "a", "-q", "b", "--timeout", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        while process.stdout.readline() != "yes\n":
            pass
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (3, "")


def test_the_command_checks_a_proof_from_python(tmp_path):
    program = skepsis.Program("ok(X) :- item(X).")
    program.add_facts("item", ["a b"])
    program.prove("ok(X)").proof.save(tmp_path / "ok.proof")
    checked = run("check", "-", "--proof", tmp_path / "ok.proof", input="\n".join(program.statements))
    assert checked.returncode == 0 and 'X = "a b"' in checked.stdout


def test_everything_public_has_a_docstring():
    classes = [item for item in vars(skepsis).values() if inspect.isclass(item)]
    for owner in classes:
        members = [member for name, member in vars(owner).items() if not name.startswith("_")]
        for member in [owner, *(member for member in members if callable(member) or isinstance(member, property))]:
            assert member.__doc__, member
    assert doctest.testmod(skepsis).failed == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "python/README.md"])
def test_the_examples_in_the_manual(page, root, monkeypatch, capsys):
    """The blocks of a page run in order. A comment after a `print` is what it prints."""
    monkeypatch.chdir(root)
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    names = {}
    for block in blocks:
        if "GRAPH" in block:
            continue
        exec(block, names)
        printed = capsys.readouterr().out.splitlines()
        assert printed == re.findall(r"print\(.*\) +# (.*)", block), block


@pytest.mark.parametrize("module", ["skepsis", "clingo"])
def test_the_comparison_in_the_manual(module, root):
    pytest.importorskip(module)
    page = (root / "docs/python.md").read_text(encoding="utf-8")
    (block,) = re.findall(rf"```python\n(import {module}\n\n[^`]*GRAPH[^`]*)```", page)
    names = {
        "GRAPH": "reach(X,Y) :- edge(X,Y). reach(X,Z) :- edge(X,Y), reach(Y,Z).",
        "DRINK": "tea | coffee. awake :- tea. awake :- coffee.",
        "STEPS": "next(move(ann,(3,4))).",
        "edges": [(1, 2), (2, 3), (4, 5)],
        "start": 1,
    }
    exec(block, names)
    assert sorted(names["reached"]) == [2, 3] and names["holds"]
    assert (names["who"], names["x"], names["y"]) == ("ann", 3, 4)
