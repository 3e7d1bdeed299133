//! An invariant in words.

use std::collections::{BTreeMap, BTreeSet};

use super::trace::{Trace, TraceLine};
use super::tree::{Node, Tree};
use crate::program::Label;
use crate::syntax::Printer;
use crate::term::Progression;
use crate::time::{Invariant, Reading, Statement, Supposition};

/// How many statements of an invariant a tree or a trace has.
const STATEMENTS: usize = 200;

/// Each is a sentence, as in `at all times: not (light(north,green), light(east,green))`.
pub(crate) fn invariant_lines(printer: Printer, invariant: &Invariant) -> Vec<String> {
    let mut statements = Vec::new();
    let mut exclusions = BTreeMap::<String, BTreeSet<(String, String)>>::new();
    for statement in &invariant.statements {
        let when = when(invariant, statement);
        let mut literals: Vec<_> =
            statement.literals.iter().map(|&(reading, truth)| (!truth, atom(printer, reading))).collect();
        literals.sort();
        match &literals[..] {
            [(false, first), (false, second)] => {
                _ = exclusions.entry(when).or_default().insert((first.clone(), second.clone()))
            }
            _ => statements.push((literals.len(), format!("{when}: {}", claim(&literals)))),
        }
    }
    for (when, pairs) in exclusions {
        statements.extend(cliques(&pairs).into_iter().map(|atoms| match atoms[..] {
            [first, second] => (2, format!("{when}: not ({first}, {second})")),
            _ => (2, format!("{when}: at most one of {}", atoms.join(", "))),
        }));
    }
    statements.sort();
    statements.dedup();
    let listed =
        invariant.listed.map(|count| format!("in all situations: the state is one of {count} that have been listed"));
    statements.into_iter().map(|(_, text)| text).chain(listed).collect()
}

/// Sets of atoms that all exclude one another, and together have each pair. The lesser atom of a pair is first.
fn cliques(pairs: &BTreeSet<(String, String)>) -> Vec<Vec<&str>> {
    let all: BTreeSet<_> = pairs.iter().map(|(first, second)| (first.as_str(), second.as_str())).collect();
    let mut open = all.clone();
    let mut cliques = Vec::new();
    while let Some((first, second)) = open.pop_first() {
        let mut clique = vec![first, second];
        let later = all.range((first, second)..).skip(1).take_while(|pair| pair.0 == first);
        for &(_, other) in later {
            if clique.iter().all(|&member| all.contains(&(member, other))) {
                clique.iter().for_each(|&member| _ = open.remove(&(member, other)));
                clique.push(other);
            }
        }
        cliques.push(clique);
    }
    cliques
}

fn when(invariant: &Invariant, statement: &Statement) -> String {
    let supposition = match invariant.supposition {
        Some(Supposition::QueryFails) => "if the query failed, then ",
        Some(Supposition::ModelExists) => "if there were a model, then ",
        None => "",
    };
    let times = match statement.times {
        Some(times) => at_times(times),
        None if statement.is_only_later => "in all situations below those that are named".into(),
        None if invariant.is_over_tree => "in all situations".into(),
        None => "at all times".into(),
    };
    format!("{supposition}{times}")
}

/// That some literals never hold together. Each says whether it is negative, and the positive ones come first.
fn claim(literals: &[(bool, String)]) -> String {
    let (conditions, denied) = literals.split_at(literals.partition_point(|literal| !literal.0));
    let list = |literals: &[(bool, String)], separator| {
        literals.iter().map(|it| it.1.as_str()).collect::<Vec<_>>().join(separator)
    };
    match (conditions, denied) {
        ([], []) => "there is no state that can go on".into(),
        ([only], []) => format!("not {}", only.1),
        (_, []) => format!("not ({})", list(conditions, ", ")),
        ([], _) => list(denied, " | "),
        _ => format!("{} :- {}", list(denied, " | "), list(conditions, ", ")),
    }
}

fn at_times(times: Progression) -> String {
    let step = if times.step == 1 { "all times".into() } else { format!("one time in {}", times.step) };
    let to = times.last.map_or("on".into(), |last| format!("to {last}"));
    format!("at {step} from {} {to}", times.first.unwrap_or_default())
}

fn atom(printer: Printer, reading: Reading) -> String {
    let earlier = |lag: usize| match lag {
        0 => String::new(),
        1 => " one step earlier".into(),
        _ => format!(" {lag} steps earlier"),
    };
    let rule = |statement| match statement {
        Label::QUERY => "the query's event".into(),
        _ => format!("the event at {}", printer.place(Label { statement, part: 0 })),
    };
    match reading {
        Reading::Fluent(atom, lag) => printer.term(atom) + &earlier(lag),
        Reading::Atom(atom) => printer.atom(atom),
        Reading::Ever(statement) => format!("<{} happens>", rule(statement)),
        Reading::ByThen(statement, lag) => format!("<{} has happened{}>", rule(statement), earlier(lag)),
        Reading::Settled(statement) => format!("<{} is not still to come>", rule(statement)),
        Reading::Running(lag) => format!("<time has not stopped{}>", earlier(lag)),
    }
}

/// The first statements, and how many more there are.
fn first_lines(printer: Printer, invariant: &Invariant) -> Vec<String> {
    let mut lines = invariant_lines(printer, invariant);
    if lines.len() > STATEMENTS {
        let more = lines.split_off(STATEMENTS).len();
        lines.push(format!("and {more} more"));
    }
    lines
}

fn method(invariant: &Invariant) -> &'static str {
    if invariant.statements.is_empty() && invariant.listed.is_none() {
        "by the rules of each step in turn"
    } else {
        "by induction over time"
    }
}

impl Tree {
    pub(super) fn of_invariant(printer: Printer, goal: String, invariant: &Invariant) -> Self {
        let mut tree = Self::default();
        let children =
            first_lines(printer, invariant).into_iter().map(|line| tree.add(Node::new(line, Vec::new()))).collect();
        let root = tree.add(Node::new(goal, children).noted(method(invariant)));
        tree.finish(root)
    }
}

impl Trace {
    pub(super) fn of_invariant(printer: Printer, goal: String, invariant: &Invariant) -> Self {
        let line = |s_goal, reason: &str| TraceLine { s_goal, reason: reason.into(), rule: None };
        let statements = first_lines(printer, invariant).into_iter().map(|statement| line(statement, "invariant"));
        Self::Induction(statements.chain([line(goal, method(invariant))]).collect())
    }
}
