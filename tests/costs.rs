//! Objectives: verdicts about the optimal models, against brute force, and the lines of a proof that confirm a cost.

mod common;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use common::oracle::{DISJUNCTIVE, NORMAL, PROPOSITIONS, Rules};
use common::{Folder, Random, answers, assert_has, load, options, proved, seeds};
use skepsis::{Engine, Error, Improvement, Verdict};

/// A weak constraint with one literal.
#[derive(Clone, Debug)]
struct Penalty {
    atom: &'static str,
    is_positive: bool,
    /// The priority, the weight and a further term.
    tuple: (usize, i64, usize),
}

const PRIORITIES: usize = 2;

fn program_text(rules: &Rules, penalties: &[Penalty]) -> String {
    let weak = |&Penalty { atom, is_positive, tuple: (priority, weight, term) }: &Penalty| {
        format!(":~ {}{atom}. [{weight}@{priority},{term}]\n", if is_positive { "" } else { "not " })
    };
    rules.to_string() + &penalties.iter().map(weak).collect::<String>()
}

fn cost(model: &[String], penalties: &[Penalty]) -> Vec<i64> {
    let is_due = |penalty: &&Penalty| model.iter().any(|atom| atom == penalty.atom) == penalty.is_positive;
    let tuples: BTreeSet<_> = penalties.iter().filter(is_due).map(|penalty| penalty.tuple).collect();
    let at = |priority| tuples.iter().filter(|tuple| tuple.0 == priority).map(|tuple| tuple.1).sum();
    (0..PRIORITIES).rev().map(at).collect()
}

/// A query whose verdict differs from that of brute force.
fn wrong_query(rules: &Rules, penalties: &[Penalty]) -> Option<String> {
    let mut models = rules.stable_models();
    let least = models.iter().map(|model| cost(model, penalties)).min();
    models.retain(|model| Some(cost(model, penalties)) == least);
    let mut program = load(&program_text(rules, penalties));
    for atom in PROPOSITIONS {
        for (query, is_positive) in [(atom.to_string(), true), (format!("not {atom}"), false)] {
            let holds = models.iter().all(|model| model.iter().any(|own| own == atom) == is_positive);
            let expected = if holds { Verdict::Yes } else { Verdict::No };
            if proved(&mut program, &query, &options(Engine::Auto)).verdict != expected {
                return Some(query);
            }
        }
    }
    None
}

/// Drops rules and penalties for as long as some query stays wrong.
fn shrink(rules: &mut Rules, penalties: &mut Vec<Penalty>) {
    for place in (0..rules.rules.len()).rev() {
        let rule = rules.rules.remove(place);
        if wrong_query(rules, penalties).is_none() {
            rules.rules.insert(place, rule);
        }
    }
    for place in (0..penalties.len()).rev() {
        let penalty = penalties.remove(place);
        if wrong_query(rules, penalties).is_none() {
            penalties.insert(place, penalty);
        }
    }
}

#[test]
fn verdicts_are_those_of_the_optimal_models() {
    for seed in seeds(150) {
        let mut random = Random(seed);
        let widths = random.pick(&[NORMAL, DISJUNCTIVE]);
        let mut rules = Rules::propositional(&mut random, widths);
        let mut penalties: Vec<_> = (0..4)
            .map(|_| Penalty {
                atom: random.pick(PROPOSITIONS),
                is_positive: random.below(3) > 0,
                tuple: (random.below(PRIORITIES), random.pick(&[-2, 1, 1, 3]), random.below(2)),
            })
            .collect();
        if wrong_query(&rules, &penalties).is_some() {
            shrink(&mut rules, &mut penalties);
            panic!("seed {seed}: {:?}\n{}", wrong_query(&rules, &penalties), program_text(&rules, &penalties));
        }
    }
}

/// The lightest vertex cover of a ring of an odd length, which cores settle at once and a plain bound does not.
#[test]
fn the_optimum_of_a_larger_program_is_found_and_each_improvement_is_heard() {
    let text = "v(1..201). { in(X) } :- v(X). :- v(X), not in(X), not in(X\\201+1). #minimize { 1,X : in(X) }.";
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let mut options = options(Engine::Auto);
    options.improvement = Some(Improvement::new(move |costs| log.lock().unwrap().push(costs[0])));
    let outcome = load(text).consistent(&options).unwrap();
    assert_eq!((outcome.verdict, outcome.cost, outcome.optimal), (Verdict::Yes, Some(vec![101]), true));
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted_by(|earlier, later| earlier > later) && heard.last() == Some(&101), "{heard:?}");
}

/// Eleven holes take no twelve pigeons, which is too hard to show before the interruption is noticed.
#[test]
fn the_best_model_is_kept_when_a_limit_comes() {
    let text = "p(1..12). h(1..11). { in(P,H) : h(H) } 1 :- p(P). :- in(P,H), in(Q,H), P < Q. \
                housed(P) :- in(P,_). :~ p(P), not housed(P). [1,P]";
    let interrupt = Arc::new(AtomicBool::new(false));
    let mut options = options(Engine::Auto);
    options.interrupt = interrupt.clone();
    options.improvement = Some(Improvement::new(move |costs| interrupt.store(costs == [1], Ordering::Relaxed)));
    let outcome = load(text).consistent(&options).unwrap();
    assert_eq!((outcome.verdict, outcome.cost, outcome.optimal), (Verdict::Yes, Some(vec![1]), false));
    assert!(outcome.model.is_some());
}

#[test]
fn costs_can_be_ignored() {
    let mut program = load("{ a }. b. :~ a. [1]");
    let mut options = options(Engine::Auto);
    assert_eq!(proved(&mut program, "not a", &options).verdict, Verdict::Yes);
    options.ignore_costs = true;
    assert_eq!(proved(&mut program, "not a", &options).verdict, Verdict::No);
    assert_eq!(answers(&proved(&mut program, "b", &options)).len(), 1);
}

#[test]
fn an_objective_without_end_is_unknown_for_that_reason() {
    let folder = Folder::with(&[("p.lp", "n(0). n(s(X)) :- n(X). { a(X) } :- n(X). :~ a(X). [1,X]")]);
    let ran = folder.run(&["prove", "p.lp", "-q", "not a(0)", "--timeout", "1"]);
    assert_eq!(ran.code, 3);
    assert_has(&ran.out, "objective");
}

/// What the checker says of these lines, which are followed by a proof of the fact `t`.
fn check_lines(text: &str, lines: &str) -> Result<Vec<String>, Error> {
    let steps = format!("{lines}; derivation; resolution 1; success; answer").replace("; ", "\n");
    let proof = format!("skepsis proof 4\nquery asp closed \"t\"\n{steps}\n");
    load(&format!("t. {text}")).check(&proof, None, &options(Engine::Auto))
}

#[test]
fn only_a_stable_model_within_the_cost_confirms_it() {
    let either = "a :- not b. b :- not a. :~ a. [1] :~ b. [2]";
    let looped = "a :- b. b :- a. :~ not a. [1]";
    let counted = "a :- #count { 1 : a } >= 1. :~ not a. [1]";
    let disjunction = "a | b. :~ not a. [1,a] :~ not b. [1,b]";
    let cycle = "a | b. a :- b. b :- a. :~ a. [1]";
    let levels = "a :- not b. b :- not a. :~ a. [1@2] :~ b. [1@1]";
    for (text, lines, is_accepted) in [
        (either, "cost 0 1; model a", true),
        (either, "cost 0 2; model b", true),
        (either, "cost 0 1; model b", false),
        (either, "cost 0 0; model", false),
        (either, "cost 0 3; model a b", false),
        (looped, "cost 0 1; model", true),
        (looped, "cost 0 0; model a b", false),
        (counted, "cost 0 1; model", true),
        (counted, "cost 0 0; model a", false),
        (disjunction, "cost 0 1; model a", true),
        (disjunction, "cost 0 0; model a b", false),
        (disjunction, "cost 0 0; model a b; smaller a; smaller", false),
        (cycle, "cost 0 1; model a b", false),
        (cycle, "cost 0 1; model a b; smaller a; smaller", true),
        (levels, "cost 2 0 1 1; model b", true),
        (levels, "cost 1 0; model a", false),
    ] {
        match check_lines(text, lines) {
            Ok(_) => assert!(is_accepted, "{text}: {lines}"),
            Err(Error::Rejected(reason)) => assert!(!is_accepted, "{text}: {lines}: {reason}"),
            Err(error) => panic!("{text}: {lines}: {error}"),
        }
    }
}

#[test]
fn no_variable_of_a_bound_stands_for_a_tuple_outside_the_universe() {
    // The universe has only integers, so a variable for the tuple `()` would show that `#unlisted` is never true.
    let lines = "cost 1 0; model : #cost(_0,_1,_2); lemma 1 0 : atom #unlisted; directly; open 0; forms _2; open 2";
    let Err(Error::Rejected(reason)) = check_lines("{ a }. :~ a. [-1@2] :~ a. [1@1]", lines) else { panic!() };
    assert_has(&reason, "`forms _2`");
}

#[test]
fn without_a_model_the_claim_is_conditional() {
    let Err(Error::Conditional(claims)) = check_lines("{ a }. :~ a. [1]", "cost 0 -5") else { panic!() };
    assert_has(&claims[0], "-5");
    let folder = Folder::with(&[("p.lp", "n(0). n(s(X)) :- n(X). { a }. :~ a. [1]")]);
    assert_eq!(folder.run(&["prove", "p.lp", "-q", "not a", "--proof", "p.proof"]).code, 0);
    let ran = folder.run(&["check", "p.lp", "--proof", "p.proof", "--json"]);
    assert_eq!((ran.code, ran.json()[0]["verdict"].as_str()), (3, Some("unknown")));
}
