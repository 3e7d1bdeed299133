//! The public interface, as a program that depends on the crate sees it.

mod common;

use std::collections::HashSet;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use common::{Folder, assert_has, load};
use skepsis::{
    Answer, Diagnostic, Dialect, Engine, Error, Input, Limit, Options, Outcome, Program, Progress, Report, Term,
    Verdict, View,
};

const FLOATING: &str = include_str!("../examples/floating.lp");

fn texts<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

fn answers(program: &mut Program, query: &str) -> Vec<String> {
    texts(program.prove(query, &Options::default()).unwrap().answers)
}

fn value(program: &str, query: &str) -> Term {
    load(program).prove(query, &Options::default()).unwrap().answers[0].values()[0].clone()
}

fn explaining() -> Options {
    let mut options = Options::default();
    options.derivations = true;
    options.explain = true;
    options
}

#[test]
fn results_keep_their_traits_and_a_program_moves_to_another_thread() {
    fn is_plain_data<T: Clone + std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    is_plain_data::<(Answer, Outcome, Options, Error, Diagnostic, Term)>();
    let mut program = load("p(1).");
    assert_eq!(std::thread::spawn(move || answers(&mut program, "p(X)")).join().unwrap(), ["X = 1"]);
}

#[test]
fn answers_are_found_only_as_they_are_asked_for() {
    let mut options = Options::default();
    options.max_answers = None;
    options.timeout = None;
    let mut program = load("nat(0). nat(s(X)) :- nat(X).");
    let mut answers = program.answers("nat(X)", &options).unwrap();
    assert_eq!(answers.variables(), ["X"]);
    assert_eq!(texts(answers.by_ref().take(2).map(Result::unwrap)), ["X = 0", "X = s(0)"]);
    assert_eq!(answers.next().unwrap().unwrap().to_string(), "X = s(s(0))");
    let outcome = answers.outcome().unwrap();
    assert_eq!((outcome.verdict, outcome.complete, outcome.limit), (Verdict::Yes, false, None));
    assert_eq!(outcome.reason.unwrap(), "the search was not taken further");
    assert!(answers.next().is_none());
}

/// The second case would take the solver for ever: twenty pigeons do not fit nineteen holes.
#[test]
fn an_answer_does_not_wait_for_a_later_case_of_its_round() {
    let mut program = load(
        "{ crowded }. 1 { in(P, 1..19) } 1 :- P = 1..20, crowded. :- in(P, H), in(Q, H), P < Q.
         { a }. ok(1) :- a. ok(1) :- not a. ok(2) :- not crowded.",
    );
    let mut options = Options::default();
    options.timeout = None;
    options.engine = Engine::Modules;
    assert_eq!(program.answers("ok(X)", &options).unwrap().next().unwrap().unwrap().to_string(), "X = 1");
}

#[test]
fn the_outcome_is_the_same_each_time() {
    let mut program = load(FLOATING);
    let mut answers = program.answers("p(a)", &Options::default()).unwrap();
    assert!(answers.next().is_none());
    for outcome in [answers.outcome().unwrap(), answers.outcome().unwrap()] {
        assert_eq!((outcome.verdict, outcome.false_in_all, outcome.countermodels.len()), (Verdict::No, Some(false), 1));
    }
}

#[test]
fn the_pieces_of_a_proof_make_one() {
    let mut options = Options::default();
    options.proof = true;
    let mut program = load("p(1..3).");
    let mut answers = program.answers("p(X)", &options).unwrap();
    answers.next();
    let first = answers.take_proof();
    assert_eq!(answers.by_ref().count(), 2);
    let whole = first.clone() + &answers.outcome().unwrap().proof.unwrap();
    drop(answers);
    assert_eq!(program.check(&first, Some("p(X)"), &options).unwrap(), ["?- p(X). X = 1"]);
    let input = Input::Text { name: "whole".into(), text: whole };
    assert_eq!(program.check_input(&input, Some("p(X)"), &options).unwrap().len(), 3);
}

#[test]
fn a_fault_is_the_last_item_and_a_limit_is_in_the_outcome() {
    let mut program =
        load("n(70). p(X) :- n(N), X = 2 ** N. q(X) :- q(f(X)). q(X) :- not r(f(X)), q(g(X)). r(X) :- not r(f(X)).");
    let mut answers = program.answers("p(X)", &Options::default()).unwrap();
    assert!(matches!(answers.next(), Some(Err(Error::Invalid(_)))));
    assert!(answers.next().is_none() && answers.outcome().is_err());
    drop(answers);
    let heard = Arc::new(AtomicUsize::new(0));
    let mut options = Options::default();
    let (counter, interrupt) = (heard.clone(), options.interrupt.clone());
    options.progress = Some(Progress::new(move |_, _| {
        counter.fetch_add(1, Ordering::Relaxed);
        interrupt.store(true, Ordering::Relaxed);
    }));
    let outcome = program.prove("r(a)", &options).unwrap();
    assert_eq!((outcome.verdict, outcome.limit), (Verdict::Unknown, Some(Limit::Interrupted)));
    assert_eq!(heard.load(Ordering::Relaxed), 1);
}

#[test]
fn terms_come_apart() {
    let term = value("p(f(-7, \"a\\\"b\", -g(X), (1,c), [1,2|X], [], #sup)).", "p(T)");
    assert_eq!(term.to_string(), "f(-7,\"a\\\"b\",-g(X),(1,c),[1,2|X],[],#sup)");
    let View::Function { name: "f", is_negated: false, arguments, .. } = term.view() else { panic!("{term}") };
    let views: Vec<_> = arguments.iter().map(Term::view).collect();
    assert_eq!(views[..2], [View::Integer(-7), View::String("a\"b")]);
    assert!(matches!(&views[2], View::Function { name: "g", is_negated: true, arguments, .. }
        if arguments[0].view() == View::Variable("X")));
    assert!(matches!(&views[3], View::Tuple(items) if texts(items) == ["1", "c"]));
    assert!(matches!(&views[4], View::List { items, tail: Some(tail), .. }
        if texts(items) == ["1", "2"] && tail.to_string() == "X"));
    assert!(matches!(&views[5], View::List { items, tail: None, .. } if items.is_empty()));
    assert!(matches!(&views[6], View::Special { name: "sup", .. }));
}

#[test]
fn terms_are_equal_across_programs_and_survive_their_size() {
    let twins = [value("p(f(a,[1])).", "p(X)"), value("b. q(f(a,[1])).", "q(Y)"), value("p(f(a,[2])).", "p(X)")];
    assert_eq!(twins.iter().collect::<HashSet<_>>().len(), 2);
    let doubling = "t(0,a). t(N,f(T,T)) :- N > 0, t(N-1,T).";
    let outcome = load(doubling).prove("t(100000,T)", &Options::default()).unwrap();
    assert!(outcome.answers[0].is_cut_short());
    assert!(*outcome.answers[0].get("T").unwrap() == value(doubling, "t(100000,T)"));
}

#[test]
fn exceptions_are_terms_too() {
    let outcome = load("p(a,b). p(f(X),X).").prove("not p(X,Y)", &Options::default()).unwrap();
    let excepted: Vec<_> = outcome.answers[0].excepted_values().map(texts).collect();
    assert_eq!(excepted, [["a", "b"], ["f(_A)", "_A"]]);
}

#[test]
fn models_and_countermodels() {
    let mut program = load("a | b. c :- a. d.");
    let mut options = explaining();
    let outcome = program.prove("c", &options).unwrap();
    let [countermodel] = &outcome.countermodels[..] else { panic!("{outcome:?}") };
    assert_eq!(texts(countermodel.true_atoms()), ["b"]);
    assert_eq!(texts(countermodel.false_atoms()), ["a", "c"]);
    assert_eq!((outcome.false_in_all, countermodel.is_whole()), (Some(false), false));
    assert_has(&outcome.extension.unwrap(), "no rule can make the program inconsistent");
    assert_eq!(outcome.explanation.unwrap().root().text(), "not c");

    options.credulous = true;
    let outcome = program.prove("c", &options).unwrap();
    assert_eq!(outcome.answers[0].model().unwrap().to_string(), "{a, c, d}");

    program.add(":- a.", &options).unwrap();
    assert_eq!(program.consistent(&options).unwrap().model.unwrap().to_string(), "{b, d}");
    program.add(":- b.", &options).unwrap();
    let kernel = program.consistent(&options).unwrap().kernel;
    assert_eq!(texts(kernel), ["a | b.  % <text>:1", ":- a.  % <added>:1", ":- b.  % <added>:2"]);
}

#[test]
fn an_extension_names_the_measure_that_it_rests_on() {
    let outcome = load("even(0). even(s(X)) :- not even(X).").prove("even(s(0))", &Options::default()).unwrap();
    assert_has(&outcome.extension.unwrap(), "the size of argument 1 of even/1 falls along the cycle at <text>:1");
}

#[test]
fn derivations_explanations_and_reports() {
    let mut program = load(FLOATING);
    let outcome = program.prove("r(Y)", &explaining()).unwrap();
    let answer = &outcome.answers[0];
    let steps: Vec<_> = answer.derivations()[0].steps().collect();
    assert_eq!((steps.len(), steps[0].s_goal, steps[8].s_goal), (9, "(r(Y) | ∅)", "□"));
    assert_eq!(steps[8].reason, "Success");
    let root = answer.explanation().unwrap().root();
    assert_eq!(root.text(), "r(f(X))");
    assert_eq!(root.reasons().map(|case| case.text()).collect::<Vec<_>>(), ["case not p(X):", "case p(X):"]);
    let mut report = Report::default();
    report.add_answer("r(Y)", answer);
    assert_has(&report.html(&program), "<h1>?- r(Y). Y = f(X)</h1>");
    assert_has(&report.dot(), "case p(X):");
    assert_has(&report.latex(), "\\begin{tabular}");
}

#[test]
fn analysis() {
    let analysis = load("p(a). q(X) :- p(X), not q(X).").analyze(&Options::default()).unwrap();
    let stratified = analysis.classes.iter().find(|membership| membership.class == "stratified").unwrap();
    assert_eq!(stratified.obstacle.as_deref(), Some("this cycle goes through negation"));
    assert_eq!(stratified.rules, ["<text>:1: q(X) :- p(X), not q(X)."]);
    let (name, memberships) = &analysis.predicates[0];
    assert_eq!(name, "p/1");
    assert!(memberships.iter().all(|membership| membership.obstacle.is_none()));
}

#[test]
fn statements_come_and_go_and_a_failed_change_leaves_no_trace() {
    let options = Options::default();
    let mut program = load("p(1). p(2).\n?- p(X).");
    program.add("p(3). q(X) :- p(X).", &options).unwrap();
    assert!(program.retract("p( 2 ).", &options).unwrap());
    assert!(!program.retract("p(9).", &options).unwrap());
    assert!(matches!(program.add("p(4). p(", &options), Err(Error::Invalid(_))));
    assert_eq!(answers(&mut program, "q(X)"), ["X = 1", "X = 3"]);
    assert_eq!(program.statements().map(|statement| statement.number).collect::<Vec<_>>(), [1, 3, 4]);
    assert_eq!(program.predicates(), ["p/1", "q/1"]);
    assert_eq!(program.queries().map(|query| (query.text, query.line)).collect::<Vec<_>>(), [("p(X)", 2)]);
    program.add("p(2).", &options).unwrap();
    assert_eq!(program.statements().nth(1).map(|statement| (statement.number, statement.text)), Some((2, "p(2).")));
}

#[test]
fn only_a_reload_reads_the_files_again() {
    let folder = Folder::with(&[("a.pl", "p(old)."), ("b.pl", "q(b).")]);
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(120));
    let mut program = Program::from_files([folder.path().join("a.pl")], &options).unwrap();
    std::fs::write(folder.path().join("a.pl"), "p(new).").unwrap();
    program.add("q(X) :- p(X), \\+ X = none.", &options).unwrap();
    assert_eq!((answers(&mut program, "q(X)"), program.dialect()), (vec!["X = old".into()], Dialect::Prolog));
    program.reload_with([Input::File(folder.path().join("b.pl"))], &options).unwrap();
    assert_eq!(answers(&mut program, "q(X)"), ["X = b", "X = new"]);
}

#[test]
fn a_retracted_statement_comes_back_among_others() {
    let options = Options::default();
    let mut program = load("p(1). p(2).");
    assert!(program.retract("p(1).", &options).unwrap());
    program.add("p(3).", &options).unwrap();
    assert_eq!(answers(&mut program, "p(X)"), ["X = 2", "X = 3"]);
    program.add("p(4). p( 1 ).", &options).unwrap();
    assert_eq!(answers(&mut program, "p(X)"), ["X = 1", "X = 2", "X = 3", "X = 4"]);
    assert!(program.retract("p(1).", &options).unwrap() && program.retract("p(2).", &options).unwrap());
    program.add_source("more", "p(5).\np(2).\n".into(), &options).unwrap();
    assert_eq!(answers(&mut program, "p(X)"), ["X = 2", "X = 3", "X = 4", "X = 5"]);
}

#[test]
fn a_fact_is_retracted_however_it_is_spelt() {
    let mut options = Options::default();
    options.dialect = Some(Dialect::Prolog);
    let mut program = Program::from_text("p(0.5). p('a'). p(a-b). p([1|[2]]). p(\"a\").", &options).unwrap();
    for fact in ["p(1r2).", "p(a).", "p('-'(a,b)).", "p([1,2])."] {
        assert!(program.retract(fact, &options).unwrap(), "{fact}");
    }
    for text in ["p(a).", "p(", "p(X).", "p(\"a\"). p(b)."] {
        assert!(!program.retract(text, &options).unwrap(), "{text}");
    }
    assert_eq!(answers(&mut program, "p(X)"), ["X = \"a\""]);
}

#[test]
fn listing_the_integers_heeds_the_limits() {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(300));
    let outcome = load("p(X) :- X*X*X + Y*Y*Y + Z*Z*Z = 33.").prove("p(X)", &options).unwrap();
    assert_eq!((outcome.verdict, outcome.limit), (Verdict::Unknown, Some(Limit::Time)));
}

#[test]
fn a_mistake_in_an_addition_counts_its_lines_from_there() {
    let options = Options::default();
    let position = |result: Result<(), Error>| match result {
        Err(Error::Invalid(errors)) => errors[0].position().map(|(file, line, column)| (file.to_owned(), line, column)),
        _ => None,
    };
    let mut program = load("a.");
    program.add("b.\nc.\n", &options).unwrap();
    assert_eq!(position(program.add("d.\ne f.", &options)), Some(("<added>".into(), 2, 3)));
    assert_eq!(position(program.add_source("more", "e f.".into(), &options)), Some(("more".into(), 1, 3)));
    assert_eq!(program.statements().count(), 3);
}

#[test]
fn a_snapshot_outlives_its_files_and_later_changes() {
    let options = Options::default();
    let folder = Folder::with(&[("a.lp", "p(1). p(2). #include \"b.lp\"."), ("b.lp", "p(3).")]);
    let mut program = Program::from_files([folder.path().join("a.lp")], &options).unwrap();
    program.add("p(4).", &options).unwrap();
    program.retract("p(2).", &options).unwrap();
    let snapshot = program.snapshot();
    program.add("p(5).", &options).unwrap();
    drop(folder);
    let mut earlier = Program::from_snapshot(&snapshot, &options).unwrap();
    assert_eq!(answers(&mut earlier, "p(X)"), ["X = 1", "X = 3", "X = 4"]);
}

#[test]
fn only_answers_that_need_no_search_are_at_hand() {
    let mut options = Options::default();
    options.max_answers = None;
    let at_hand = |text: &str| {
        let mut program = load(text);
        let mut answers = program.answers("p(X)", &options).unwrap();
        let mut promised = 0;
        loop {
            let is_promised = answers.is_next_at_hand();
            promised += usize::from(is_promised);
            if answers.next().is_none() {
                assert!(!is_promised);
                return promised;
            }
        }
    };
    assert!(at_hand("p(1..2000).") > 1500);
    assert_eq!(at_hand("n(1..2000). p(X) | q(X) :- n(X). p(X) :- q(X)."), 0);
}
