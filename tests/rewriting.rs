//! The rewriting engine: complete on finite programs, fair on infinite ones, and able where the tables are not.

mod common;

use common::oracle::{NORMAL, PROPOSITIONS, RELATIONS, Rules, holds, literal};
use common::pattern::covers;
use common::{Folder, Random, assert_has, load, options, proved, seeds};
use skepsis::{Engine, Options, Outcome, Verdict};

const LOCK: &str = include_str!("../examples/lock.lp");

fn rewriting(most: Option<usize>) -> Options {
    let mut options = options(Engine::Rewriting);
    options.max_answers = most;
    options.explain = true;
    options.derivations = true;
    options
}

/// The first answers, with their proof checked.
fn first_answers(program: &str, query: &str, most: usize) -> Outcome {
    proved(&mut load(program), query, &rewriting(Some(most)))
}

fn texts(outcome: &Outcome) -> Vec<String> {
    outcome.answers.iter().map(ToString::to_string).collect()
}

fn reasons(outcome: &Outcome) -> Vec<&str> {
    outcome.answers[0].derivations()[0].steps().skip(1).map(|step| step.reason).collect()
}

#[test]
fn on_ground_programs_it_proves_exactly_what_holds_and_ends() {
    let mut proofs = 0;
    for seed in seeds(600) {
        let random = &mut Random(seed);
        let rules = Rules::propositional(random, NORMAL);
        let models = rules.stable_models();
        let [goal, hypothesis] = [0; 2].map(|_| (random.pick(PROPOSITIONS).to_string(), random.below(2) == 0));
        let query = format!("{} :- {}", literal(&goal), literal(&hypothesis));
        let truth = models.iter().all(|model| holds(model, &goal) || !holds(model, &hypothesis));
        let outcome = proved(&mut load(&rules.to_string()), &query, &rewriting(None));
        assert_eq!(outcome.verdict, if truth { Verdict::Yes } else { Verdict::Unknown }, "{query}\n{rules}");
        assert_eq!(outcome.limit, None, "{query}\n{rules}");
        assert!(!outcome.vacuous || models.is_empty(), "{query}\n{rules}");
        proofs += usize::from(truth);
    }
    assert!(proofs > 100, "{proofs}");
}

#[test]
fn over_a_finite_universe_its_answers_are_those_that_hold() {
    for seed in seeds(100) {
        let random = &mut Random(seed);
        let rules = Rules::relational(random, NORMAL);
        let models = rules.stable_models();
        let atom = random.pick(&RELATIONS[3..]).replace("(Y,X)", "(X,Y)").replace("(a)", "(X)");
        let is_positive = random.below(3) > 0;
        let query = literal(&(atom.clone(), is_positive));
        let outcome = proved(&mut load(&rules.to_string()), &query, &rewriting(None));
        assert_eq!(outcome.limit, None, "{query}\n{rules}");
        for values in ["a, a", "a, b", "b, a", "b, b"] {
            let instance = (atom.replace('X', &values[..1]).replace('Y', &values[3..]), is_positive);
            let truth = models.iter().all(|model| holds(model, &instance));
            assert_eq!(
                outcome.answers.iter().any(|answer| covers(answer, values)),
                truth,
                "{values}: {query}\n{rules}"
            );
        }
    }
}

#[test]
fn it_proves_what_the_ground_tables_cannot_reach_and_every_engine_that_has_it_does() {
    for engine in [Engine::Rewriting, Engine::Resolution, Engine::Auto] {
        assert_eq!(proved(&mut load(LOCK), "breached", &options(engine)).verdict, Verdict::Yes, "{engine}");
    }
}

/// The first round of the tables has 10^10 instances to list, and the derivation is too long for the first turn.
#[test]
fn under_auto_it_has_turns_within_a_round_that_never_ends() {
    let program = "
        n(1..100). in(X) :- n(X), not out(X). out(X) :- n(X), not in(X).
        down(0). down(N) :- N > 0, down(N - 1).
        goal :- down(30), in(1).
        goal :- down(30), out(1).
        goal :- in(A), in(B), in(C), in(D), in(E), A + B + C + D + E < 0.";
    let outcome = proved(&mut load(program), "goal", &options(Engine::Auto));
    assert_eq!((outcome.verdict, outcome.engine), (Verdict::Yes, Engine::Resolution));
}

#[test]
fn no_infinite_stream_starves_another() {
    // A rule that never ends, before the one that applies.
    assert_eq!(texts(&first_answers("p(X) :- p(f(X)). p(X) :- p(g(X)). p(X) :- q(X). q(g(f(a))).", "p(a)", 1)), [""]);
    // Only the tenth value of a variable will do.
    assert_eq!(texts(&first_answers("big(X) :- X * X > 80, X > 0.", "big(X)", 1)), ["X = 9"]);
    // The goal does not depend on the odd cycle that settles it, and has an infinite chain of its own to Split on.
    let program = "a :- not b. b :- not a. a :- c(0). c(X) :- not c(s(X)). f(X) :- b, big(X), not f(X). big(s(s(0))).";
    assert_eq!(first_answers(program, "a", 1).verdict, Verdict::Yes);
    // Neither case can be derived or refuted at any depth.
    assert_eq!(first_answers("a(X) :- not a(s(X)). g :- a(0). g :- not a(0).", "g", 1).verdict, Verdict::Yes);
}

#[test]
fn a_negated_atom_with_variables_is_narrowed_and_then_instantiated() {
    let program = "blocked(X) :- not free(X). free(f(g(Y))). blocked(f(g(a))).";
    let narrowed = first_answers("p(f(X)) :- not q(X). p(g(X)). q(g(a)). t :- not p(Y), r(Y). r(f(Z)).", "t", 1);
    assert!(reasons(&narrowed).contains(&"Failure of p(f(g(a))) by the counter-support {q(g(a))}"), "{narrowed:?}");
    let outcome = first_answers(program, "not blocked(X)", 1);
    assert!(texts(&outcome)[0].starts_with("X = f(g(") && !covers(&outcome.answers[0], "f(g(a))"), "{outcome:?}");
}

#[test]
fn a_literal_that_is_needed_twice_becomes_a_lemma() {
    let program = "fib(0,0). fib(1,1). fib(N,A+B) :- N > 1, fib(N-1,A), fib(N-2,B).";
    let outcome = first_answers(program, "fib(40,F)", 1);
    assert_eq!(texts(&outcome), ["F = 102334155"]);
    assert!(reasons(&outcome).len() < 2000, "{}", reasons(&outcome).len());
    assert!(!outcome.answers[0].explanation().unwrap().to_string().contains("case "));
}

#[test]
fn a_split_that_was_not_needed_is_not_in_the_derivation() {
    let choices: String = (0..12).map(|n| format!("x{n} :- not y{n}. y{n} :- not x{n}. g :- x{n}, never. ")).collect();
    let outcome =
        first_answers(&format!("{choices} never :- g, never. a :- not b. b :- not a. g :- a. g :- b."), "g", 1);
    let splits: Vec<_> = reasons(&outcome).into_iter().filter(|reason| reason.starts_with("Split")).collect();
    assert_eq!(splits, ["Split on a"]);
}

#[test]
fn a_derivation_by_contradictions_alone_is_vacuous() {
    let outcome = first_answers("p(a). q(X) :- p(X), not q(X).", "r(Y)", 10);
    assert!(outcome.vacuous && outcome.complete && outcome.answers[0].is_vacuous());
    assert_eq!(texts(&outcome), ["for every Y"]);
}

#[test]
fn where_it_finds_nothing_it_says_why() {
    let reason = |program: &str, query: &str, credulous: bool| {
        let mut options = rewriting(None);
        options.credulous = credulous;
        let outcome = load(program).prove(query, &options).unwrap();
        assert_eq!(outcome.verdict, Verdict::Unknown);
        outcome.reason.unwrap()
    };
    assert_has(&reason("a :- not b. b :- not a.", "a", false), "rewriting finds no further derivation");
    assert_has(&reason("a | b. c :- a. c :- b.", "c", false), "only the modules engine can use");
    assert_has(&reason("a.", "a", true), "rewriting only proves what holds in every model");
    let overflow = load("p(X) :- n(N), X = 2 ** N. n(70).").prove("p(Y)", &rewriting(None)).unwrap_err();
    assert_has(&overflow.to_string(), "<text>:1:1: error:");
}

/// Further Splits on instances of `p(X)` would never run out, and could only prove instances of the answer.
#[test]
fn it_does_not_search_within_an_answer_that_it_has() {
    let outcome = proved(&mut load(include_str!("../examples/floating.lp")), "r(Y)", &rewriting(None));
    assert_eq!(texts(&outcome), ["Y = f(X)"]);
    assert_has(&outcome.reason.unwrap(), "rewriting finds no further derivation");
}

/// `not r(X)` waits for the literals beside its rule. Were it to forget that it lies below `r(a)`, the loop would go unseen.
#[test]
fn a_literal_that_waits_keeps_its_ancestors() {
    let program = "d(a; b; c). p(X) :- not q(X). q(X) :- not p(X). r(Y) :- not r(X), q(X).";
    let outcome = proved(&mut load(program), "p(Y)", &rewriting(None));
    assert!(["a", "b", "c"].iter().all(|value| outcome.answers.iter().any(|answer| covers(answer, value))));
    assert_eq!(outcome.limit, None);
}

/// Rewriting proves each of `X`, `f(X)`, ... with the next as its exception. The tables see that `q` is empty.
#[test]
fn its_proof_with_exceptions_gives_way_to_one_without() {
    let program = "k(a). p(Y) :- q(Y). q(f(X)) :- q(X), not p(X). p(X) :- not q(f(X)). p(X) :- not p(X).";
    for engine in [Engine::Auto, Engine::Resolution] {
        let mut options = options(engine);
        options.max_answers = Some(3);
        let outcome = proved(&mut load(program), "p(X)", &options);
        assert_eq!(texts(&outcome), ["for every X"]);
        assert!(outcome.complete);
    }
}

#[test]
fn the_log_has_its_depths_and_counter_supports() {
    let ran = Folder::with(&[("a.lp", LOCK)]).run(&["prove", "a.lp", "-q", "breached", "--engine", "rewriting", "-v"]);
    assert_has(&ran.err, "rewriting to depth 8");
    assert_has(&ran.err, "trying the counter-support {combination(_A)} for shut(_A)");
}

/// Splits on literals with variables do not settle it, and the ground ones that do are more than the first depth allows.
#[test]
fn speculative_splits_deepen_too() {
    let program = "d(a). d(c). :- not p(X). r(Y) :- not p(b). t :- not p(X). q(X) :- not p(Y).
                   p(Y) :- not r(b), t. p(b) :- not q(X).";
    assert_eq!(first_answers(program, "#false", 1).verdict, Verdict::Yes);
}

#[test]
fn splits_may_nest_more_deeply_than_an_explanation_can() {
    let mut program = String::from("g(0).");
    for n in 1..=270 {
        program += &format!("a{n} :- not b{n}. b{n} :- not a{n}. g({n}) :- a{n}, g({}). goal :- b{n}. ", n - 1);
    }
    let outcome = first_answers(&format!("goal :- g(270). {program}"), "goal", 1);
    assert_has(&outcome.answers[0].explanation().unwrap().to_string(), "too many cases to draw");
}

#[test]
fn an_instance_that_undefined_arithmetic_drops_is_warned_about() {
    let outcome = first_answers("q(a). p :- q(X), X + 1 > 0.", "not p", 1);
    assert_has(outcome.warnings[0].message(), "an operation is undefined");
}
