//! The checker on lemmas: for each kind of step, proofs that it accepts and near misses that it rejects.

mod common;

use common::{Random, assert_has, options, seeds};
use skepsis::{AnswerForm, Dialect, Engine, Error, Options, Program};

fn reading(dialect: Dialect) -> Options {
    let mut options = options(Engine::Auto);
    (options.dialect, options.answer_form) = (Some(dialect), AnswerForm::Constraints);
    options
}

/// Lines are separated by `;`. The outcome is the claim after its query, or a part of the reason for the rejection.
#[track_caller]
fn table(dialect: Dialect, text: &str, rows: &[(&str, &str, &str)]) {
    let options = reading(dialect);
    let spelling = if dialect == Dialect::Asp { "asp" } else { "prolog" };
    for (query, lines, outcome) in rows {
        let proof = format!("skepsis proof 3\nquery {spelling} closed \"{query}\"\n{}\n", lines.replace("; ", "\n"));
        match Program::from_text(text, &options).unwrap().check(&proof, None, &options) {
            Ok(claims) => assert_eq!(claims, [format!("?- {query}.{outcome}")], "{proof}"),
            Err(Error::Rejected(message)) if outcome.starts_with(char::is_alphabetic) => assert_has(&message, outcome),
            Err(error) => panic!("{error}\n{proof}"),
        }
    }
}

const UNFINISHED: &str = "its proof is not finished";

/// A proof of a query that is a fact, after a lemma that the conditions never hold.
fn refuting(conditions: &str, steps: &str) -> String {
    format!("lemma 1 2 : {conditions}; directly; {steps}; lemma 2 0 : not atom #query; directly; apply 0; claim 2")
}

#[test]
fn a_sum_keeps_the_direction_of_each_inequality() {
    let rows = [
        (refuting("{1*_0 -1} >= 0, {1*_0} <= 0", "sum 1*#0 -1*#1"), ""),
        (refuting("{1*_0} > 0, {1*_0} <= 0", "sum 1*#0 -1*#1"), ""),
        (refuting("{1*_0 -1} = 0, {1*_0 -2} = 0", "sum -3*#0 3*#1"), ""),
        (refuting("{1*_0} >= 0, {1*_0} <= 0", "sum 1*#0 -1*#1"), UNFINISHED),
        (refuting("{1*_0 1} >= 0, {1*_0} >= 0", "sum -1*#0 1*#1"), "the wrong way"),
        (refuting("{1*_0 -1} <= 0, {1*_0} <= 0", "sum 1*#0 -1*#1"), "the wrong way"),
        (refuting("{1*_0 1} > 0", "sum 0*#0"), "a factor is 0"),
        (refuting("{1*_0 -1} != 0, {1*_0} = 0", "sum 1*#0 -1*#1"), "the wrong way"),
        (refuting("{1*_0} >= 0", "sum 1*#5"), "does not fit the condition"),
    ];
    let rows: Vec<_> = rows.iter().map(|(lines, outcome)| ("ok", &lines[..], *outcome)).collect();
    table(Dialect::Prolog, "ok. half(0.5).", &rows);
}

#[test]
fn only_integers_are_rounded() {
    let between = refuting("{1*_0} > 0, {1*_0 -1} < 0", "sum 1*#0; sum 1*#2 -1*#1");
    let odd = refuting("{2*_0 -2*_1 -1} = 0", "sum 1*#0");
    table(Dialect::Prolog, "ok. one(X) :- X > 0.", &[("ok", &between, ""), ("ok", &odd, "")]);
    let whole = refuting("{1*_0} > 0, {1*_0 -1} < 0, integer {1*_0}", "sum 1*#0; sum 1*#3 -1*#1");
    let half_whole = refuting("{2*_0 -2*_1 -1} = 0, integer {1*_0}", "sum 1*#0");
    let doubled = refuting("{1*_0} > 0, {1*_0 -1} < 0, integer {2*_0}", "sum 1*#0; sum 1*#3 -1*#1");
    table(
        Dialect::Prolog,
        "ok. half(0.5).",
        &[
            ("ok", &between, UNFINISHED),
            ("ok", &odd, UNFINISHED),
            ("ok", &whole, ""),
            ("ok", &half_whole, UNFINISHED),
            ("ok", &doubled, UNFINISHED),
        ],
    );
}

#[test]
fn a_new_number_is_one_of_the_universe_and_has_a_new_variable() {
    let rows = [
        (refuting("number _0", "name {1r2}; sum 1*#2"), "the universe may not have that number"),
        (refuting("number _0", "name {1r2*_0}"), "the universe may not have that number"),
        (refuting("number _0", "name {1*_2 1}"), "not yet in use"),
        (refuting("{1*_0} > 0, {1*_0} < 0", "name {2*_0 1}; sum 1*#0 -1*#1"), ""),
        (refuting("number _0", "floor {1*_2}"), "not yet in use"),
        (refuting("number _0", "decide {1*_2} > 0"), "not yet in use"),
        (refuting("number X", "sum"), "no parameter"),
    ];
    let rows: Vec<_> = rows.iter().map(|(lines, outcome)| ("ok", &lines[..], *outcome)).collect();
    table(Dialect::Asp, "ok. one(X) :- X > 0.", &rows);
    for step in ["floor {}", "name {}"] {
        table(Dialect::Asp, "ok. p(a).", &[("ok", &refuting("number _0", step), "the universe may not have")]);
    }
}

#[test]
fn a_claim_says_no_more_than_its_lemma() {
    let claim = |conditions, steps, witness| {
        format!(
            "lemma 1 1 : not atom #query(_0){conditions}; directly; apply 0 : _0; apply 2 : _0; {steps}; claim 1 : {witness}"
        )
    };
    let rows = [
        (claim(", number _0, {1*_0 -5} > 0", "meet 4 0", "6"), " X+0 > 5"),
        (claim(", order _0 > 5", "% It is on the branch.", "a"), " X > 5"),
        (claim(", number _0, {1*_0 -5} > 0", "meet 4 0", "5"), "needs a ground instance"),
        (claim(", order _0 > 5", "% It is on the branch.", "b"), "outside the universe"),
        (claim(", order _0 > 5, {1*_0} >= 0", "% A constant counts as 0.", "a"), "not in the form of an answer"),
        (claim(", order _0 > 5, atom name(_0)", "% No answer has an atom.", "a"), "not in the form of an answer"),
        (claim(", number _0, {1*_0 -5} >= 0", "meet 4 0", "6"), UNFINISHED),
    ];
    let rows: Vec<_> = rows.iter().map(|(lines, outcome)| ("big(X)", &lines[..], *outcome)).collect();
    table(Dialect::Asp, "name(a). big(X) :- X > 5.", &rows);
}

#[test]
fn an_induction_uses_its_lemma_only_on_an_earlier_atom() {
    let negated = |atom, lines| {
        format!("lemma 1 0 : atom {atom}; {lines}; lemma 2 0 : not atom #query; directly; apply 0; use 1; claim 2")
    };
    table(
        Dialect::Asp,
        "loop :- loop. ok :- not no. a | b. a :- b. b :- a.",
        &[
            ("not loop", &negated("loop", "induction; use 1"), ""),
            ("not loop", &negated("loop", "directly; open 0; use 1"), "derived earlier"),
            ("not ok", &negated("ok", "induction; use 1"), "derived earlier"),
            // Each head atom has the other true, and yet the two are no unfounded set.
            ("not a", "lemma 1 0 : atom a; lemma 2 0 : atom b; induction; apply 5", "the proof ends in the middle"),
        ],
    );
}

#[test]
fn what_is_not_linear_has_no_exact_alternative() {
    let lines = "lemma 1 1 : not atom #query(_0); directly; apply 0 : _0; apply 1 : _0 _0; meet 2 0; claim 1 : 0";
    table(Dialect::Asp, "square(N) :- N = K*K.", &[("square(N)", lines, "does not fit the condition, alternative")]);
}

#[test]
fn a_table_is_empty_by_a_lemma_only_outside_its_range() {
    let options = reading(Dialect::Asp);
    let text = "{ lit(0) }. lit(T+1) :- lit(T).";
    let proof = Program::from_text(text, &options).unwrap().prove("not lit(-1)", &options).unwrap().proof.unwrap();
    assert_has(&proof, "induction");
    let check = |text: &str, proof: &str| Program::from_text(text, &options).unwrap().check(proof, None, &options);
    assert!(check(text, &proof).is_ok());
    assert!(check(&text.replace("(0)", "(-3)"), &proof).is_err());
    assert!(check(text, &proof.replace("lit(-1)", "lit(1)")).is_err());
    assert!(check(text, &proof.replace("proof 4", "proof 2")).is_err());
}

/// Changes a number, a sign or a comparison, or takes a line out.
fn mutated(random: &mut Random, proof: &str) -> String {
    let mut lines: Vec<_> = proof.lines().map(String::from).collect();
    let place = 2 + random.below(lines.len() - 2);
    let changes = [
        ("1", "2"),
        ("1*", "-1*"),
        ("-", ""),
        (">=", ">"),
        ("<=", ">="),
        (" > ", " >= "),
        ("#", "#1"),
        ("_1", "_0"),
        ("not ", ""),
    ];
    match random.pick(&changes) {
        (old, new) if lines[place].contains(old) => lines[place] = lines[place].replacen(old, new, 1),
        _ => _ = lines.remove(place),
    }
    lines.join("\n")
}

/// Each query holds in the first program and not in the second.
#[test]
fn no_mutation_proves_a_false_claim_about_numbers() {
    for (dialect, text, [right, wrong], query) in [
        (Dialect::Asp, "p(X) :- X = 2*Y. q(X) :- X = 2*Y + #.", ["1", "2"], "forall X: (p(X) | q(X))"),
        (Dialect::Asp, "p(X) :- X > #. q(X) :- X < 6.", ["5", "6"], "forall X: (p(X) | q(X))"),
        (Dialect::Asp, "{ a(X) } :- X > 0. :- a(X), X > 5. :- not a(X+0), X+0 > #.", ["9", "a"], "#false"),
        (Dialect::Asp, "n(X) :- X+0 > 0, X+0 < #. few :- #count { X : n(X) } < 4.", ["4", "5"], "few"),
        (Dialect::Prolog, "p(X, Z) :- X .<. Y, Y .<. Z - #.", ["0", "0.5"], "forall X, Z: (p(X, Z) :- X < Z)"),
    ] {
        let options = reading(dialect);
        let program = |value: &str| {
            let text = text.replace(" #.", &format!(" {value}."));
            Program::from_text(&text, &options).unwrap()
        };
        let proof = program(right).prove(query, &options).unwrap().proof.unwrap();
        assert_has(&proof, "\nlemma ");
        assert!(program(right).check(&proof, Some(query), &options).is_ok());
        let mut changed = program(wrong);
        for seed in seeds(600) {
            let random = &mut Random(seed);
            let mutant = (0..seed % 4).fold(proof.clone(), |proof, _| mutated(random, &proof));
            assert!(changed.check(&mutant, Some(query), &options).is_err(), "{text}\n{mutant}");
        }
    }
}

#[test]
fn a_lemma_rules_a_table_out_only_for_all_values_of_its_parameters() {
    let proof = |lemma| format!("{lemma}; derivation X; table p(X); closed; failure p(X) :; success; answer X");
    let unproved = "neither proved nor excepted";
    let by_order = proof("lemma 1 1 : atom p(_0), order _0 != a; directly; open 0");
    let by_equality = proof("lemma 1 1 : atom p(_0), not equal _0 a; directly; open 0");
    table(
        Dialect::Asp,
        "p(a) :- t. t. q(b).",
        &[("not p(X)", &by_order, unproved), ("not p(X)", &by_equality, unproved)],
    );
}

#[test]
fn a_range_up_to_infinity_is_not_empty() {
    let lines = "lemma 1 0 : not atom #query; directly; apply 0; open 1; open 4; open 6; open 3; claim 1";
    table(Dialect::Prolog, "p :- h(H), between(1,H,3).  h(inf).", &[("not p", lines, UNFINISHED)]);
}

#[test]
fn an_earlier_format_takes_nothing_out_of_the_universe() {
    let options = reading(Dialect::Prolog);
    for version in [1, 2] {
        let lines = "derivation\ntable p\nclosed\nfailure p :\nsuccess\nanswer\n";
        let proof = format!("skepsis proof {version}\nquery prolog closed \"not p\"\n{lines}");
        let holds = |text| Program::from_text(text, &options).unwrap().check(&proof, None, &options).is_ok();
        assert!(holds("p :- 1 is 2*_."));
        assert!(holds("p :- 1 is 2*3.  r(2.5)."));
        assert!(!holds("p :- 1 is 2*_.  r(2.5)."));
        assert!(!holds("p :- 1 is 2*_.  r(X) :- X #> 0."));
        let domains = ":- use_module(library(clpfd)).  p :- u(X), X \\= a.  u(_).  k(a).";
        assert!(!holds(&format!("{domains}  q :- all_different([b]).")));
    }
}

#[test]
fn a_sum_with_a_long_common_denominator_is_refused() {
    let parts: String = (0..40).map(|number| format!("1r{}{number:02}1*_{number} ", "7".repeat(800))).collect();
    let proof = format!("skepsis proof 3\nquery prolog closed \"ok\"\nlemma 1 40 : {{{parts}}} > 0\n");
    let options = reading(Dialect::Prolog);
    let error = Program::from_text("ok. half(0.5).", &options).unwrap().check(&proof, None, &options).unwrap_err();
    assert_has(&error.to_string(), "this sum is too long");
}
