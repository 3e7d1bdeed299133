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
        // Without a choice, all that a contradiction says is that the query is not false.
        let is_plain = |root: usize| account.findings[root].assumed.len() == 1 && account.findings[root].rule.is_none();
        let mut children = Vec::new();
        for &root in &account.roots {
            match account.findings[root].claim {
                Claim::Contradiction if is_plain(root) => children.extend(&account.findings[root].reasons),
                _ => children.push(root),
            }
        }
        let root = match children[..] {
            [only] => only,
            _ => tree.add(Node::new(heading, children)),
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
    let Finding { claim, region, assumed, rule, .. } = finding;
    let mut node = Node::new("", finding.reasons.clone());
    if let Claim::Contradiction = claim {
        let mut wording = wording(cx, query, None, region.pattern, None);
        let assumed = literals(&mut wording, assumed);
        let conditions = conditions(&wording, region, region.pattern);
        node.text = if assumed.is_empty() {
            format!("no stable model exists{conditions}")
        } else {
            format!("no stable model has {assumed}{conditions}")
        };
        return rule.iter().fold(node, |node, &rule| wording.citing(rule, node));
    }
    let atom = cx.terms.arguments(region.pattern)[0];
    let predicate = cx.terms.predicate(atom);
    let (statement, given) =
        statement(cx, query, region, !matches!(claim, Claim::Within(regions) if regions.is_empty()), assumed, *rule);
    node.text = statement;
    node.subject = Subject::True(predicate);
    if let Claim::Within(regions) = claim {
        node.subject = Subject::False(predicate);
        node.note = "by all its rules".into();
        let mut cases: Vec<_> =
            regions.iter().take(REGIONS).map(|it| self::statement(cx, query, it, true, &[], None).0).collect();
        if regions.len() > REGIONS {
            cases.push(format!("and {} more", regions.len() - REGIONS));
        }
        if !cases.is_empty() {
            node.text = format!("{} can hold only as {}", node.text, cases.join("; or "));
        }
    }
    node.text += &given;
    let wording = Wording::new(cx, query, query.atom);
    rule.iter().fold(node, |node, &rule| wording.citing(rule, node))
}

/// The atom of a region or its negation, with its conditions. Then the assumptions, as they follow that.
fn statement(
    cx: &mut Context,
    query: &Query,
    region: &Region,
    is_true: bool,
    assumed: &[Literal],
    rule: Option<Label>,
) -> (String, String) {
    let &[atom, parameters] = cx.terms.arguments(region.pattern) else { return Default::default() };
    let mut wording = wording(cx, query, Some(atom), parameters, rule);
    let literal = literals(&mut wording, &[Literal::signed(atom, is_true)]);
    let given = if assumed.is_empty() { String::new() } else { format!(", given {}", literals(&mut wording, assumed)) };
    (literal + &conditions(&wording, region, parameters), given)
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

/// As in `, where X > 3`. A parameter that has a value is among them.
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
    if texts.is_empty() { String::new() } else { format!(", where {}", texts.join(", ")) }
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
