//! The checker on sections over time: proofs that it accepts, and near misses of them that it rejects.

mod common;

use common::{assert_has, load, options, proved};
use skepsis::{AnswerForm, Engine, Error};

const TICKS: &str = include_str!("../examples/ticks.lp");
const PROOF: &str = include_str!("../examples/ticks.proof");

const DOES_NOT_FOLLOW: &str = "does not follow";
const NOT_RESTATED: &str = "cannot be restated";

#[track_caller]
fn rejection(text: &str, proof: &str) -> String {
    match load(text).check(proof, None, &options(Engine::Auto)) {
        Err(Error::Rejected(message)) => message,
        other => panic!("{other:?}\n{proof}"),
    }
}

/// For a proof of `#false` that has these lines in its section. They are separated by `;`.
#[track_caller]
fn section_rejection(text: &str, lines: &str) -> String {
    rejection(
        text,
        &format!("skepsis proof 4\nquery asp closed \"#false\"\ntime\n{}\nend\n", lines.replace("; ", "\n")),
    )
}

#[test]
fn the_example_is_accepted() {
    assert_eq!(load(TICKS).check(PROOF, None, &options(Engine::Auto)).unwrap(), ["?- not both."]);
}

#[test]
fn each_step_of_an_induction_is_checked() {
    for (right, wrong, line, reason) in [
        ("range @0 integers 0 *", "range @0 integers 1 *", "closed", "clock is no moment"),
        ("clock tock(_0) 0\n", "", "closed", "clock is no moment"),
        ("witness 0 @0 #when4(@0)", "witness 0 @0 #beyond(0,@0)", "witness", "no such witness"),
        ("advance 7 -7 2 8", "advance 7 -7 8", "advance 7", DOES_NOT_FOLLOW),
        ("advance 7 -7 2 8", "advance 7 -7 2", "advance 7", DOES_NOT_FOLLOW),
        ("induct 12 -9 : @0 11 9", "induct 12 -9 : @0 11 8", "induct", DOES_NOT_FOLLOW),
        ("induct 12 -9 : @0 11 9", "induct 12 -9 : @0 6 9", "induct", DOES_NOT_FOLLOW),
        ("induct 12 -9", "induct 12 9", "induct", DOES_NOT_FOLLOW),
        ("instance 13 -13 : 12 @0 0", "instance 13 -13 : 12 @0 -1", "instance", "does not lie in the range"),
        ("instance 13 -13", "instance 13 13", "instance", DOES_NOT_FOLLOW),
        ("ahead 17 -15 14 : 0 -1", "ahead 17 -15 12 : 0 0", "ahead", "does not lie in the range"),
        ("ahead 17 -15 14 : 0 -1 #ever4", "ahead 17 14 : 0 -1", "ahead", DOES_NOT_FOLLOW),
        ("unfounded 14 -11 : #when4(0) tock(0)", "unfounded 14 -12 : #beyond(0,0)", "unfounded 14", "no such witness"),
    ] {
        let proof = PROOF.replace(right, wrong);
        let number = 1 + proof.lines().position(|own| own.starts_with(line)).unwrap();
        let message = rejection(TICKS, &proof);
        assert_has(&message, &format!(":{number}:"));
        assert_has(&message, reason);
    }
}

#[test]
fn the_example_fails_where_one_moment_is_unlike_the_others() {
    for addition in ["tock(70).", "tock(0).", "tock(T) :- tick(T), T > 9.", "tock(T) :- tick(T), T \\ 6 = 4.", "both."]
    {
        rejection(&format!("{TICKS}\n{addition}"), PROOF);
    }
}

#[test]
fn ranges_and_pieces_are_checked() {
    let all = "range @0 integers 0 * 1 0; moments @0";
    for (text, lines, reason) in [
        ("p(a).", "range @0 integers 0 * 1 0".into(), "outside the universe"),
        ("p(a).", "range @0 lineage a : f(_0)".into(), "universe"),
        (TICKS, format!("{all}; range @0 integers 1 * 1 0"), "its number is in use"),
        (TICKS, format!("{all}; range @1 integers 2 * 1 0; pieces 0 @1"), "in none of the pieces"),
        (TICKS, format!("{all}; range @1 integers 0 * 2 0; pieces @1"), "in none of the pieces"),
        (TICKS, format!("{all}; range @1 integers 0 99 1 0; pieces @1"), "in none of the pieces"),
        (TICKS, format!("{all}; atom 1 tick(@0); unfounded 1 -1 : tick(@0) tock(@0-1)"), "not unfounded"),
    ] {
        assert_has(&section_rejection(text, &lines), reason);
    }
}

#[test]
fn a_restatement_must_apply() {
    let text = "t(0). t(T+1) :- t(T). a(T) | b(T) :- t(T). c(T) :- t(T), a(S), S < T, b(S). d :- a(_).";
    let clocks = "range @0 integers 0 * 1 0; moments @0; clock t(_0) 0; clock a(_0) 0; closed";
    for lines in ["unfold 5 0", "unfold 2 1", "unequal 4 2", "event : 4 _0 5 _0", "latch 4 2 : 1 3"] {
        assert_has(&section_rejection(text, lines), NOT_RESTATED);
    }
    assert_has(&section_rejection(text, &format!("{clocks}; latch 4 2 : 1")), NOT_RESTATED);
}

#[test]
fn periodic_answers_are_rejected_for_another_period() {
    let text = include_str!("../examples/rota.lp");
    let mut options = options(Engine::Auto);
    options.answer_form = AnswerForm::Constraints;
    let proof = proved(&mut load(text), "duty(ann,T)", &options).proof.unwrap();
    assert_has(&proof, "throughout");
    rejection(&text.replace("duty(bob,T+1)", "duty(bob,T+2)"), &proof);
}

/// Each of these would go on to prove that a consistent program has no stable model.
#[test]
fn side_conditions_are_checked() {
    let all = "range @0 integers 0 * 1 0; moments @0";
    for (text, lines, reason) in [
        ("p(0). p(T+1) :- p(T).", format!("{all}; clock p(_0) 0; pieces @0; stock p(_0) : p(@0)"), "alike for all"),
        (
            "p(T) :- T+0 >= 0.",
            format!("{all}; clock p(_0) 0; pieces @0; stock p(_0) : p(_0); closed; table p(_0) : p(@0); closed"),
            "a table misses an atom",
        ),
        ("a. n(N) :- N = #count { 1 : a }.", "event 0 1 : 2 0".into(), NOT_RESTATED),
        ("p(b). p(f(a,X)) :- p(X).", "range @0 lineage b : f(_0,b) f(a,_0)".into(), "the range is"),
        ("c(a). p(Y). #show b : p(z).", "unfold 3 0".into(), NOT_RESTATED),
        (
            "d(3). r :- not d(X).",
            "range @0 lineage 3; atom 1 d(@0+1); atom 2 r; atom 3 d(4); rule 1 1 2 : 2 : @0+1; instance 2 3 2 : 1 @0 3"
                .into(),
            "does not lie in the range",
        ),
    ] {
        assert_has(&section_rejection(text, &lines), reason);
    }
}

#[test]
fn unfolding_cannot_make_a_term_of_any_size() {
    let text: String = (0..40).map(|level| format!("p{level}(X) :- p{}(f(X,X)).\n", level + 1)).collect();
    assert_has(&section_rejection(&text, &["unfold 1 0"; 39].join("; ")), NOT_RESTATED);
}
