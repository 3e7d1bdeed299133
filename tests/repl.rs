//! The REPL, as a script and through a real terminal.

mod common;

use common::{Folder, assert_has};

const FLOATING: &str = include_str!("../examples/floating.lp");

fn script(text: &str, input: &str) -> String {
    let ran = Folder::with(&[("a.lp", text)]).feed(&["a.lp"], input);
    ran.out + &ran.err
}

#[test]
fn a_semicolon_gives_the_next_answer() {
    assert_eq!(script("nat(0). nat(s(X)) :- nat(X).", "nat(X).\n;\nnat(0)\n"), "X = 0\nX = s(0)\nyes\n");
    assert_eq!(script("p(a).", "p(X),\n p(\nY)\n"), "X = a, Y = a\nyes: 1 answer, and no other\n");
}

#[test]
fn an_error_never_loses_the_program() {
    let said = script("p(a).", ":add q(\n\n:load missing.lp\n:nonsense\np(\n\n:set engine none\n:retract 7\np(a)\n");
    assert!(said.starts_with("yes\n"), "{said}");
    assert_eq!(said.matches("error:").count(), 6, "{said}");
}

#[test]
fn statements_come_and_go() {
    let said = script(
        "a | b.\nc :- a.\n",
        ":add c :- b\nc\n:retract 2\n:list\n:assume b\nc\n:assume none\n:credulous a\n:consistent\n",
    );
    [
        "3 statements.\nyes\n",
        "  1  a | b.\n  3  c :- b.\n",
        "Assuming b.\nyes\n",
        "in the model {a}",
        "has a stable model",
    ]
    .iter()
    .for_each(|part| assert_has(&said, part));
}

#[test]
fn the_last_proof_can_be_saved() {
    let folder = Folder::with(&[("a.lp", FLOATING)]);
    folder.feed(&["a.lp"], "r(Y)\n:save p\n");
    assert_eq!(folder.run(&["check", "a.lp", "--proof", "p", "-q", "r(Y)"]).code, 0);
}

#[test]
fn supports_and_counter_supports() {
    let said = script(
        "a :- not b, not c. a :- d. d :- a. d :- not e. p(f(X)) :- not q(X).",
        ":supports a\n:countersupports a\n:countersupports p(Y)\n",
    );
    assert_has(&said, "a has 2 supports:\n  {not b, not c}\n  {not e}\n");
    [
        "  {b, e}\n",
        "  {c, e}\n",
        "p(Y), except Y = f(_), has 1 counter-support:\n  {}\n",
        "p(f(X)) has 1 counter-support:\n  {q(X)}\n",
    ]
    .iter()
    .for_each(|part| assert_has(&said, part));
}

#[test]
fn a_derivation_by_hand() {
    let said = script(FLOATING, ":step r(Y)\n2\nundo\n1\nhint\nauto\n");
    ["(not q(X) | ∅)", "(not p(X) | ∅)", "Split on not p(X)", "Try ", "The derivation is successful: Y = f(X)"]
        .iter()
        .for_each(|part| assert_has(&said, part));
}

#[test]
fn a_derivation_by_hand_proves_a_forall_only_if_it_binds_nothing() {
    let program = "q(a). k(b). e(a,b). e(X,X). all(a). all(X).";
    assert_has(&script(program, ":step forall Z: q(Z)\n1\n1\n"), "is not proved: the derivation is only for Z = a");
    assert_has(&script(program, ":step forall Z: q(Z)\nauto\n"), "finds no way on");
    assert_has(&script(program, ":step forall X, Y: e(X,Y)\nauto\n"), "finds no way on");
    assert_has(&script(program, ":step forall Z: all(Z)\nauto\n"), "is successful: for every Z");
}

#[test]
fn the_commands_of_a_prolog_top_level() {
    let files = [("family.pl", "parent(tom, bob).\nold(X) :- parent(X, _).\n"), ("my rules.pl", "a."), ("b.lp", "b.")];
    let said = |input: &str| {
        let ran = Folder::with(&files).feed(&[], input);
        ran.out + &ran.err
    };
    for load in ["[family].", "['family.pl']", "consult(family).", "?- ensure_loaded(\"family\"). % again"] {
        assert_eq!(
            said(&format!("{load}\n[family].\n\\+ old(bob).\n")),
            "The program has 2 statements.\n".repeat(2) + "yes\n"
        );
    }
    assert_eq!(said("consult(['my rules', b]).\nlisting.\n"), "The program has 2 statements.\na.\nb.\n");
    assert_has(
        &said("[family].\nlisting(parent/2).\nlisting(x).\n"),
        "\nparent(tom, bob).\nThere is no such statement.\n",
    );
    let changes = "[family].\nassertz((c :- old(tom), old(ann))).\n[user].\nparent(ann,\n cy).\nend_of_file.\nc.\nretract(parent(tom,bob)).\nc.\n";
    assert_has(&said(changes), "4 statements.\nyes\nThe program has 3 statements.\nno");
    assert_has(&said("[family].\nuse_module(library(clpfd)).\nX #> 3, X #< 5.\n"), "X = 4");
    assert_has(&said("[family].\n[missing].\nold(tom).\n"), "yes\nerror: cannot read missing");
    let again = said("[family].\nretract(parent(tom,bob)).\n[family].\nassertz(parent(tom, bob)).\nmake.\n");
    assert_has(&again, "puts back:\n  parent(tom,bob).\nThe program has 2 statements.\n");
    assert_eq!(again.matches("puts back").count(), 1, "{again}");
    assert_has(&said(":set dialect prolog\nX is 1 + 2.\n"), "dialect is prolog.\nX = 3\n");
    assert_eq!(said("halt\nb.\n"), "");
}

#[test]
fn a_predicate_of_the_program_comes_before_a_command_of_its_name() {
    let program = "make. listing(house). consult(doctor).";
    assert_eq!(script(program, "make.\nlisting(house).\nconsult(doctor).\n"), "yes\nyes\nyes\n");
    assert_eq!(script(program, "listing.\n"), "make.\nlisting(house).\nconsult(doctor).\n");
    assert_has(&script("p.", "listing(p), p\n"), "listing/1 has no rule");
}

#[test]
fn timelines_and_costs_read_without_noise() {
    let said = script("on(0). off(T+1) :- on(T). on(T+1) :- off(T).", ":consistent\n");
    assert_has(&said, "has a stable model\n    0: on\n    1: only off\n    then from step 0 again\n");
    let said = script("a | b. :~ a. [1@2] :~ b. [2@2] :~ a. [5@1]", ":why a\n");
    assert_has(&said, "yes\n  among the optimal models, which cost 1 5 (highest priority first)\n");
    assert_has(&said, "the cost at priority 2 > 1");
    assert!(!said.contains("another priority"), "{said}");
}

#[cfg(unix)]
#[test]
fn through_a_terminal() {
    let folder = Folder::with(&[
        ("a.lp", "colour(red). colour(green). q(X) :- q(f(X)). q(X) :- not q(f(X))."),
        ("second.lp", "extra."),
    ]);
    let start = |colour: bool| {
        let mut command = std::process::Command::new(common::BINARY);
        command
            .args(["a.lp", "--timeout", "0"])
            .current_dir(folder.path())
            .env("TERM", "xterm")
            .env("NO_COLOR", if colour { "" } else { "1" });
        command.env("SKEPSIS_HISTORY", folder.path().join("history"));
        rexpect::session::spawn_command(command, Some(60_000)).unwrap()
    };
    let talk = |terminal: &mut rexpect::session::PtySession, steps: &[(&str, &str, &str)]| {
        let mut seen = String::new();
        for (prompt, keys, reply) in steps {
            seen += &terminal.exp_string(prompt).unwrap();
            terminal.send(keys).unwrap();
            terminal.flush().unwrap();
            seen += &terminal.exp_string(reply).unwrap();
        }
        seen
    };
    let mut terminal = start(true);
    let seen = talk(
        &mut terminal,
        &[
            ("?- ", "col\tX)\r", "X = green"),
            ("for the next answer", ";", "X = red"),
            // The program is inconsistent, but no finite module shows it, so the search goes on until it is stopped.
            ("Ctrl-C stops", "\x03", "interrupted"),
            ("?- ", ":lo\tsec\t\r", "5 statements"),
            ("?- ", "extra,\r", "|  "),
            ("", "colour(red)\r", "yes"),
            ("?- ", "\x04", ""),
        ],
    );
    assert_has(&seen, "\x1b[36mX");
    terminal.exp_eof().unwrap();
    let seen = talk(
        &mut start(false),
        &[("?- ", "\x1b[A", "colour(red)"), ("", "\x03", ""), ("?- ", "colour(red), X = 1\r", "X = 1")],
    );
    assert!(!seen.contains("[36m"), "{seen}");
}

/// The binary in a terminal of its own, with colour and with its history in the folder.
#[cfg(unix)]
fn terminal(folder: &Folder, arguments: &[&str]) -> rexpect::session::PtySession {
    let mut command = std::process::Command::new(common::BINARY);
    command.args(arguments).current_dir(folder.path()).env("TERM", "xterm").env_remove("NO_COLOR");
    command.env("SKEPSIS_HISTORY", folder.path().join("history"));
    rexpect::session::spawn_command(command, Some(60_000)).unwrap()
}

#[cfg(unix)]
fn type_in(terminal: &mut rexpect::session::PtySession, keys: &[u8], reply: &str) {
    use std::io::Write;
    terminal.exp_string("?- ").unwrap();
    terminal.process().get_file_handle().unwrap().write_all(keys).unwrap();
    terminal.exp_string(reply).unwrap();
}

#[cfg(unix)]
#[test]
fn one_key_gives_the_next_answer_or_all() {
    let folder = Folder::with(&[("a.lp", "n(1..9).")]);
    let mut terminal = terminal(&folder, &["a.lp"]);
    let press = |terminal: &mut rexpect::session::PtySession, keys: &str, reply: &str| {
        terminal.exp_string("for the next answer").unwrap();
        terminal.send(keys).unwrap();
        terminal.flush().unwrap();
        terminal.exp_string(reply).unwrap()
    };
    type_in(&mut terminal, b"n(X).\r", "X = 1");
    press(&mut terminal, ";", "X = 2");
    press(&mut terminal, " ", "X = 3");
    // Keys that come faster than the answers are not lost.
    press(&mut terminal, ";;", "X = 5");
    press(&mut terminal, "a", "9 answers, and no other");
    for stop in ["\r", ".", "\x03", "\x04"] {
        type_in(&mut terminal, b"n(Y).\r", "Y = 1");
        assert!(!press(&mut terminal, stop, "\x1b[A").contains("Y = 2"));
    }
    // Any other key begins the next query, in which those keys are letters again.
    type_in(&mut terminal, b"n(Y).\r", "Y = 1");
    press(&mut terminal, "not n(a), n(2)\r", "yes");
}

#[cfg(unix)]
#[test]
fn make_reads_a_file_that_has_been_edited() {
    let folder = Folder::with(&[("family.pl", "p(old).")]);
    let mut terminal = terminal(&folder, &[]);
    type_in(&mut terminal, b"[fam\t].\r", "1 statement");
    std::fs::write(folder.path().join("family.pl"), "p(new). q.").unwrap();
    type_in(&mut terminal, b"make.\r", "2 statements");
    type_in(&mut terminal, b"p(X).\r", "X = new");
    type_in(&mut terminal, b"lis\t(q).\r", "\nq.");
    // A terminal marks a paste, whose statements are then taken one by one.
    type_in(&mut terminal, b"\x1b[200~p(Y).\nq,\n p(Z).\n\x1b[201~\r", "Y = new");
    terminal.exp_string("Z = new").unwrap();
}

#[cfg(unix)]
#[test]
fn a_byte_that_is_not_utf8_drops_only_its_line() {
    let folder = Folder::with(&[("a.lp", "p(here).")]);
    let mut terminal = terminal(&folder, &["a.lp"]);
    type_in(&mut terminal, b"q(\xFF", "not UTF-8");
    type_in(&mut terminal, b"p(X)\r", "X = here");
}

#[cfg(unix)]
#[test]
fn a_hang_up_keeps_the_history() {
    let folder = Folder::with(&[("a.lp", "p(here).")]);
    let mut first = terminal(&folder, &["a.lp"]);
    type_in(&mut first, b"p(X)\r", "X = here");
    type_in(&mut first, b"p(Y)\r", "Y = here");
    first.process_mut().signal(rexpect::process::Signal::SIGHUP).unwrap();
    first.process_mut().exit().unwrap();
    assert_eq!(folder.read("history"), "#V2\np(X)\np(Y)\n");
    type_in(&mut terminal(&folder, &["a.lp"]), b"\x1b[A\x1b[A\r", "X = here");
}

#[cfg(unix)]
#[test]
fn only_the_severity_of_a_diagnostic_is_coloured() {
    let folder = Folder::with(&[("error: warning:.lp", "p(")]);
    let said = terminal(&folder, &["analyze", "error: warning:.lp"]).exp_eof().unwrap();
    assert!(said.starts_with("error: warning:.lp:1:"), "{said}");
    assert_has(&said, ": \x1b[1;31merror:\x1b[0m ");
    assert_eq!(said.matches("\x1b[1;").count(), 1, "{said}");
}
