//! The commands, as scripts see them.

mod common;

use std::process::Command;

use common::{BINARY, Folder, assert_has, files, run};
use serde_json::json;

const FLOATING: &str = include_str!("../examples/floating.lp");
const NATURALS: &str = "nat(0). nat(s(X)) :- nat(X).";

fn with(text: &str) -> Folder {
    Folder::with(&[("a.lp", text)])
}

#[test]
fn every_example_meets_its_expectations() {
    let ran = run(
        Command::new(BINARY).args(["test", "--each"]).args(files("examples", "lp")).args(files("examples", "pl")),
        "",
    );
    assert_eq!((ran.code, &*ran.err), (0, ""), "{}", ran.out);
    for path in [files("examples", "lp"), files("examples", "pl")].concat() {
        assert_has(&std::fs::read_to_string(path).unwrap(), "% expect:");
    }
}

#[test]
fn the_guarantees_script_proves_once_and_then_only_checks() {
    let folder = with("");
    let script =
        || run(Command::new("bash").arg("examples/guarantees.sh").arg(folder.path()).env("SKEPSIS", BINARY), "");
    let (first, second) = (script(), script());
    assert_eq!((first.code, first.out.matches("\nyes\n").count(), first.out.matches("verified").count()), (0, 3, 3));
    assert_eq!((second.code, second.out.matches("\nyes\n").count(), second.out.matches("verified").count()), (0, 0, 3));
}

#[test]
fn a_failing_expectation_shows_a_diff() {
    let ran = with("p(a). p(b).\n?- p(X).\n% expect: X = a\n% expect: X = c\n?- p(a). % expect: yes\n")
        .run(&["test", "a.lp"]);
    assert_eq!((ran.code, &*ran.out), (1, "failed: a.lp:2: ?- p(X).\n  - X = c\n  + X = b\n1 passed, 1 failed\n"));
}

#[test]
fn json_has_one_object_for_each_query() {
    let ran = with("p(X) :- not q(X). q(a). q(f(f(_))).").run(&["prove", "a.lp", "--json", "-q", "p(X)", "-q", "p(a)"]);
    let [yes, no] = &ran.json()[..] else { panic!("{}", ran.out) };
    assert_eq!(yes["answers"], json!([{"bindings": {"X": "X"}, "except": [{"X": "a"}, {"X": "f(f(_A))"}]}]));
    assert_eq!((&yes["verdict"], &yes["complete"], &yes["vacuous"]), (&json!("yes"), &json!(true), &json!(false)));
    assert!(no["countermodels"].is_array() && no["extension"].is_string());
    assert_eq!(ran.code, 1);
}

#[test]
fn the_worst_status_is_the_exit_code() {
    let folder = with(include_str!("../examples/fages.lp"));
    let code = |queries: &[&str]| {
        folder
            .run(
                &[
                    &["prove", "a.lp", "--timeout", "0.3"],
                    &queries.iter().flat_map(|query| ["-q", query]).collect::<Vec<_>>()[..],
                ]
                .concat(),
            )
            .code
    };
    assert_eq!([code(&["r(0)"]), code(&["r(0)", "z"]), code(&["z", "p("])], [0, 3, 2]);
    assert_eq!(folder.run(&["prove", "a.lp", "--credulous", "--proof", "p"]).code, 2);
    assert_eq!(folder.run(&["prove", "missing.lp", "-q", "a"]).code, 2);
    assert_eq!(folder.feed(&["prove", "-", "-q", "a"], "a | b.").code, 1);
}

#[test]
fn limits_give_unknown_with_the_reason() {
    let folder = with("p(1..10000000000). q :- p(X), not p(X + 1), X < 0.");
    for (limits, reason) in
        [(["--timeout=0.2", "--max-memory=0"], "time limit"), (["--timeout=0", "--max-memory=60M"], "memory limit")]
    {
        let ran = folder.run(&[&["prove", "a.lp", "-q", "q", "--json"], &limits[..]].concat());
        assert_has(ran.json()[0]["reason"].as_str().unwrap(), reason);
        assert_eq!(ran.code, 3);
    }
}

#[test]
fn a_proof_file_is_written_whole_or_not_at_all() {
    let folder = Folder::with(&[("a.lp", FLOATING), ("old.proof", "old"), ("other.lp", "r(f(a)).")]);
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "p(a)", "--proof", "old.proof"]).code, 1);
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "r(Y)", "--proof", "a.lp"]).code, 2);
    assert_eq!(
        (folder.read("old.proof"), folder.read("a.lp"), std::fs::read_dir(folder.path()).unwrap().count()),
        ("old".into(), FLOATING.into(), 3)
    );
    folder.run(&["prove", "a.lp", "--proof", "all.proof"]);
    assert_eq!(
        folder.run(&["check", "a.lp", "--proof", "all.proof"]).out,
        "verified: ?- r(Y). Y = f(X)\nverified: ?- q(X) :- not p(X). for every X\n"
    );
    assert_eq!(folder.run(&["check", "other.lp", "--proof", "all.proof"]).code, 1);
    assert_has(&folder.run(&["check", "a.lp", "--proof", "old.proof"]).err, "old.proof:1:1: error");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = with(NATURALS);
    let ran = run(
        Command::new("sh").current_dir(folder.path()).args([
            "-c",
            "\"$0\" prove a.lp -q 'nat(X)' -n 0 | head -n 1",
            BINARY,
        ]),
        "",
    );
    assert_eq!((&*ran.out, &*ran.err), ("X = 0\n", ""));
}

#[test]
fn a_chain_of_cases_has_a_linear_derivation() {
    let folder = with(
        "l(T) :- T >= 0, not r(T). r(T) :- T >= 0, not l(T). ok(0). ok(T+1) :- ok(T), l(T). ok(T+1) :- ok(T), r(T).",
    );
    let ran = folder.run(&["prove", "a.lp", "-q", "ok(10000)", "--trace", "--proof", "p", "--timeout", "0"]);
    assert!((10_000..250_000).contains(&ran.out.lines().count()), "{}", ran.out.lines().count());
    assert!(folder.read("p").contains("derivation") && !folder.read("p").contains("certificate"));
    assert_eq!(folder.run(&["check", "a.lp", "--proof", "p", "--timeout", "0"]).code, 0);
}

#[test]
fn a_shared_subgoal_is_proved_once() {
    let ran = with("p(0). p(N+1) :- p(N), p(N), not q(N), N >= 0. q(N) :- N > 1000.").run(&[
        "prove",
        "a.lp",
        "-q",
        "p(300)",
        "--trace",
        "--explain",
    ]);
    assert!(ran.out.lines().count() < 300 * 25, "{}", ran.out.lines().count());
    assert_has(&ran.out, "% see [1]");
}

#[test]
fn disjunction_and_aggregates_are_explained_by_cases() {
    let folder =
        with("a | b.\n{ x; y }.\nc :- a.\nc :- b, #count { 1 : x ; 2 : y } < 2.\n:- x, y.\nh | k. h :- k. k :- h.");
    let ran = folder.run(&["prove", "a.lp", "-q", "c", "-q", "h", "--explain", "--trace"]);
    [
        "module certificate",
        "case a:",
        "case not a:",
        "b  % [1] a.lp:1: a | b.",
        "#count { 1 : x ; 2 : y } >= 2",
        "contradiction  % a.lp:5: :- x, y.",
    ]
    .iter()
    .for_each(|part| assert_has(&ran.out, part));
    assert!(!ran.out.contains("aux"), "{}", ran.out);
}

#[test]
fn verdicts_say_what_was_learnt() {
    let folder = with("guilty(ann) | guilty(bob). gap :- not guilty(X), not guilty(X), X != ann, X != bob.");
    let said = |query| folder.run(&["prove", "a.lp", "-q", query]).out;
    assert_has(&said("exists X: guilty(X)"), "X = ann or X = bob");
    assert_has(&said("guilty(_)"), "guilty(ann) or guilty(bob)");
    assert_has(&said("guilty(X)"), "every stable model has some instance: X = ann or X = bob");
    assert_has(&said("guilty(ann)"), "true in some stable models, false in others");
    assert_has(&said("guilty(ann), guilty(bob)"), "false in every stable model");
    assert_has(&said("gap"), "--open-universe");
    assert_has(&with("a :- not a.").run(&["prove", "a.lp", "-q", "p(X)"]).out, "The program has no stable model");
}

#[test]
fn show_shapes_models_and_never_answers() {
    let folder = with("a. b(1) | b(2). c :- b(1). #show c/0. #show big(X) : b(X), X > 0.");
    assert_eq!(
        folder.run(&["prove", "a.lp", "-q", "c", "--credulous", "--json"]).json()[0]["answers"][0]["model"]["true"],
        json!(["c", "big(1)"])
    );
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "a"]).code, 0);
}

#[test]
fn a_kernel_has_only_what_the_inconsistency_needs() {
    let ran = with("x | y.\nn(1..2).\nbad(N) :- n(N), N > 1.\n:- bad(N).\n").run(&["consistent", "a.lp", "--json"]);
    let kernel: Vec<_> =
        ran.json()[0]["kernel"].as_array().unwrap().iter().map(|rule| rule["instance"].clone()).collect();
    assert_eq!((ran.code, json!(kernel)), (1, json!(["n(2).", "bad(2) :- n(2), 2 > 1.", ":- bad(2)."])));
}

#[test]
fn modules_grow_until_one_has_no_model() {
    let ran = with("at(0). at(s(T)) :- at(T). x | y. :- at(s(s(0))).").run(&["modules", "a.lp", "--json"]);
    let models: Vec<_> = ran.json().iter().map(|module| module["models"].as_array().unwrap().len()).collect();
    assert_eq!((ran.code, models[0], models.contains(&2), models[models.len() - 1]), (1, 1, true, 0));
}

#[test]
fn analyze_shows_a_class_or_what_is_in_the_way() {
    for (text, not_shown) in [
        ("p(a). q(X) :- p(X).", ""),
        ("even(0). even(s(X)) :- not even(X).", "stratified FDNC"),
        ("q(X) :- q(f(X)). q(X) :- not q(f(X)). r(0).", "finitely recursive finitary stratified order consistent FDNC"),
        ("n(s(0)). u(X) :- not u(X).", "finitary stratified order consistent FDNC"),
        ("a | b. a :- b. b :- a.", "head-cycle-free FDNC"),
        ("p(a). r(X,f(X)) :- p(X). p(f(X)) | q(f(X)) :- r(X,f(X)).", ""),
    ] {
        let record = &with(text).run(&["analyze", "a.lp", "--json"]).json()[0];
        let mut classes =
            vec!["finitely recursive", "finitary", "stratified", "order consistent", "head-cycle-free", "FDNC"];
        assert_eq!(record["classes"].as_object().unwrap().len(), classes.len());
        classes.retain(|&class| !record["classes"][class]["shown"].as_bool().unwrap());
        assert_eq!(classes.join(" "), not_shown, "{text}");
    }
}

#[test]
fn graphs_and_tables_keep_the_users_text_as_text() {
    let folder = with("p(\"a\\\"]; x_1 %\") :- not q. q :- not p(_), #false.");
    assert_has(&folder.run(&["prove", "a.lp", "-q", "p(X)", "--dot"]).out, r#"[label="p(\"a\\\"]; x_1 %\")"#);
    assert_has(
        &folder.run(&["prove", "a.lp", "-q", "p(X)", "--latex"]).out,
        r"x{\ttfamily\symbol{95}}1 {\ttfamily\symbol{37}}",
    );
    assert_has(&folder.run(&["analyze", "a.lp", "--dot"]).out, "\"q/0\" -> \"p/1\" [style=dashed");
    assert_has(&folder.run(&["completions", "bash"]).out, "--open-universe");
}

#[test]
fn options_on_both_sides_of_the_command_add_up() {
    let folder = with("#const a = 0. #const b = 0. p(a, b).");
    let said =
        |before: &[&str], after: &[&str]| folder.run(&[before, &["prove", "a.lp", "-q", "p(A, B)"], after].concat());
    assert_has(&said(&["-c", "a=1"], &["-c", "b=2"]).out, "A = 1, B = 2\n");
    assert_eq!(said(&["-c", "a=1"], &["-c", "a=2"]).out, said(&[], &["-c", "a=1", "-c", "a=2"]).out);
    assert_eq!(said(&["--json"], &["--open-universe"]).json()[0]["verdict"], "yes");
    assert_eq!(said(&["--dialect=prolog"], &["--json"]).code, 2);
    assert_eq!(said(&["--dialect=prolog"], &["--dialect=asp"]).code, 0);
    assert_has(&said(&["-v"], &["--json"]).err, "DEBUG");
    let misplaced = said(&["a.lp", "--json"], &[]);
    assert_has(&misplaced.err, "a.lp comes before the command; write it after `prove`");
    assert_eq!(misplaced.code, 2);
}

#[test]
fn the_users_text_is_never_taken_for_the_provers() {
    let said =
        with("s(\"one for every day\") | s(b). :- s(b), t. t | u.").run(&["prove", "a.lp", "-q", "s(X), X != b"]);
    assert_has(&said.out, "countermodel for X = \"one for every day\": {");

    let text = r#""\"answers\":[]""#;
    let query = format!("p(X), X = {text}");
    let record = &with(&format!("p({text}).")).run(&["prove", "a.lp", "-q", &query, "--json"]).json()[0];
    assert_eq!((&record["query"], &record["answers"][0]["bindings"]["X"]), (&json!(query), &json!(text)));
}
