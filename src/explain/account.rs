//! The findings of the symbolic search as a tree and as a list, each with the conditions under which it holds.

use std::collections::BTreeSet;

use super::trace::{Trace, TraceLine};
use super::tree::{Node, Subject, Tree};
use super::wording::Wording;
use crate::program::{Context, Label, Literal, Query};
use crate::regions::Region;
use crate::symbolic::{Account, Claim, Finding};
use crate::syntax::{Names, Notation};
use crate::term::Term;

/// How many of the regions of a bound are named.
const REGIONS: usize = 6;

impl Tree {
    pub fn of_account(cx: &mut Context, query: &Query, account: &Account, heading: String) -> Self {
        let mut tree = Self::default();
        for finding in &account.findings {
            let node = node(cx, query, finding);
            tree.add(node);
        }
        let root = match account.roots[..] {
            [only] => only,
            _ => tree.add(Node::new(heading, account.roots.clone())),
        };
        tree.finish(root)
    }
}

impl Trace {
    /// Each finding comes after its reasons, except within an induction.
    pub fn of_account(cx: &mut Context, query: &Query, account: &Account) -> Self {
        let mut numbers = vec![None; account.findings.len()];
        let mut is_entered = vec![false; account.findings.len()];
        let mut order = Vec::new();
        let mut stack: Vec<_> = account.roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((place, is_ready)) = stack.pop() {
            if is_ready {
                order.push(place);
                numbers[place] = Some(order.len());
            } else if !std::mem::replace(&mut is_entered[place], true) {
                stack.push((place, true));
                stack.extend(account.findings[place].reasons.iter().rev().map(|&reason| (reason, false)));
            }
        }
        let mut lines = Vec::new();
        for place in order {
            let finding = &account.findings[place];
            let Node { text, note, rule, .. } = node(cx, query, finding);
            let earlier: Vec<_> =
                finding.reasons.iter().filter_map(|&reason| Some(numbers[reason]?.to_string())).collect();
            let from = if earlier.is_empty() { String::new() } else { format!("from {}", earlier.join(", ")) };
            let reason = [from, note].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ");
            lines.push(TraceLine { s_goal: text, reason, rule });
        }
        Self::Lemmas(lines)
    }
}

fn node(cx: &mut Context, query: &Query, finding: &Finding) -> Node {
    let Finding { claim, region, assumed, rule, reasons } = finding;
    let mut node = Node::new("", reasons.clone());
    match claim {
        Claim::Contradiction => node.text = case(cx, query, region, assumed),
        Claim::Holds => {
            let statement = Statement::new(cx, query, region, assumed, *rule);
            node.text = format!("{}{}{}", statement.atom, after(", where ", &statement.conditions), statement.given);
            node.subject = Subject::True(cx.terms.predicate(cx.terms.arguments(region.pattern)[0]));
        }
        Claim::Within(regions) => {
            node.text = bound(cx, query, finding, regions);
            node.subject = Subject::False(cx.terms.predicate(cx.terms.arguments(region.pattern)[0]));
            node.note = "by all its rules".into();
        }
    }
    let wording = Wording::new(cx, query, query.atom);
    rule.iter().fold(node, |node, &rule| wording.citing(rule, node))
}

/// The text after a lead-in, or nothing if it is empty.
fn after(lead_in: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{lead_in}{text}") }
}

/// A contradiction that needs the query to be false is a case in which the query holds.
fn case(cx: &mut Context, query: &Query, region: &Region, assumed: &[Literal]) -> String {
    let is_query = |literal: &Literal| literal.atom().is_some_and(|atom| cx.terms.covers(query.atom, atom));
    let (target, others): (Vec<_>, Vec<_>) = assumed.iter().copied().partition(is_query);
    let mut wording = wording(cx, query, None, region.pattern, None);
    let case = literals(&mut wording, &others);
    let conditions = after(", where ", &conditions(&wording, region, region.pattern));
    match (target.is_empty(), others.is_empty()) {
        (true, true) => format!("there is no stable model{conditions}"),
        (true, false) => format!("no stable model has {case}{conditions}"),
        (false, true) => format!("it cannot be false{conditions}"),
        (false, false) => format!("in the case {case}{conditions}"),
    }
}

fn bound(cx: &mut Context, query: &Query, finding: &Finding, regions: &[Region]) -> String {
    let call = Statement::new(cx, query, &finding.region, &finding.assumed, None);
    if regions.is_empty() {
        return format!("{}{}{}", call.negation, after(", where ", &call.conditions), call.given);
    }
    let mut cases = Vec::new();
    for region in regions.iter().take(REGIONS) {
        let Statement { atom, conditions, .. } = Statement::new(cx, query, region, &[], None);
        cases.push(if atom == call.atom {
            format!("where {conditions}")
        } else {
            format!("as {atom}{}", after(" with ", &conditions))
        });
    }
    if regions.len() > REGIONS {
        cases.push(format!("in {} more ways", regions.len() - REGIONS));
    }
    let scope = if call.conditions.is_empty() { String::new() } else { format!("for {}: ", call.conditions) };
    format!("{scope}{} can hold only {}{}", call.atom, cases.join("; or "), call.given)
}

/// A region of atoms as text.
struct Statement {
    atom: String,
    negation: String,
    conditions: String,
    /// As in `, given not p`.
    given: String,
}

impl Statement {
    fn new(cx: &mut Context, query: &Query, region: &Region, assumed: &[Literal], rule: Option<Label>) -> Self {
        let [atom, parameters] = [0, 1].map(|place| cx.terms.arguments(region.pattern)[place]);
        let mut wording = wording(cx, query, Some(atom), parameters, rule);
        Self {
            atom: literals(&mut wording, &[Literal::Positive(atom)]),
            negation: literals(&mut wording, &[Literal::Negative(atom)]),
            conditions: conditions(&wording, region, parameters),
            given: after(", given ", &literals(&mut wording, assumed)),
        }
    }
}

fn literals(wording: &mut Wording, literals: &[Literal]) -> String {
    let query = wording.query.atom;
    let text = |&literal: &Literal| match literal.atom().filter(|&atom| wording.cx.terms.covers(query, atom)) {
        Some(case) if literal == Literal::Positive(case) => wording.goal_at(case),
        Some(case) => format!("not ({})", wording.goal_at(case)),
        None => wording.sentence(literal),
    };
    literals.iter().map(text).collect::<Vec<_>>().join(", ")
}

/// A parameter that has a value is among them.
fn conditions(wording: &Wording, region: &Region, parameters: Term) -> String {
    let printer = wording.printer();
    let mut texts = Vec::new();
    for (name, &value) in wording.query.variables.iter().zip(printer.terms.arguments(parameters)) {
        texts.extend(
            Some(printer.term(value))
                .filter(|value| value != name && name != "_")
                .map(|value| format!("{name} = {value}")),
        );
    }
    texts.extend(printer.conditions(&region.conditions, Notation::Dialect));
    texts.join(", ")
}

/// Names the parameters as the query does, and the other variables of the atom as one of its rules does.
fn wording<'a, 'b>(
    cx: &'a mut Context<'b>,
    query: &'a Query,
    atom: Option<Term>,
    parameters: Term,
    rule: Option<Label>,
) -> Wording<'a, 'b> {
    let terms = &*cx.terms;
    let mut names = Names::default();
    let mut taken = BTreeSet::from(["_".to_owned()]);
    let own = atom.map(|atom| terms.unknowns(&[atom])).unwrap_or_default();
    for (name, &value) in query.variables.iter().zip(terms.arguments(parameters)) {
        if value.is_unknown() && name != "_" {
            names.entry(value).or_insert_with(|| name.clone());
        }
    }
    // A parameter that the atom lacks is mostly not shown, so its name stays free.
    taken.extend(own.iter().filter_map(|variable| names.get(variable).cloned()));
    let definition = atom.and_then(|atom| cx.program.predicate(terms.predicate(atom)));
    for (&(id, _), &head) in definition.into_iter().flat_map(|it| it.rules.iter().zip(it.heads.rows())).take(REGIONS) {
        let candidate = cx.program.rule(id);
        let mut pairs =
            Vec::from_iter(atom.filter(|_| rule.is_none_or(|label| label == candidate.label)).map(|atom| (head, atom)));
        while let Some((part, value)) = pairs.pop() {
            let name = part.as_variable().map(|number| &*candidate.variables[number as usize]);
            match name.filter(|_| value.is_unknown() && !names.contains_key(&value)) {
                Some(name) if taken.insert(name.into()) => _ = names.insert(value, name.into()),
                _ if terms.functor_of(part) != terms.functor_of(value) || terms.is_ground(value) => {}
                _ => pairs
                    .extend(terms.arguments(part).iter().copied().zip(terms.arguments(value).iter().copied()).rev()),
            }
        }
    }
    Wording::with_names(cx, query, names)
}
