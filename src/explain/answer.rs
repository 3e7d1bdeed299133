//! One tree for an answer, however many instances its proof goes through.
//!
//! It gives the reason that holds for all values, if there is one. Otherwise it has a case for each kind of instance:
//! those whose trees differ only in their terms and facts are shown by the first of them.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Tree;
use super::general::general_argument;
use super::trace::Trace;
use super::tree::{Node, Subject};
use super::wording::Wording;
use crate::budget::Limit;
use crate::program::{Context, Label, Query};
use crate::prover::{AnswerText, Evidence, Found};
use crate::term::Term;

/// How many instances are named as being like the one that is shown.
const NAMED: usize = 5;

/// The depth, the subject and the rule of each row of a tree.
type Shape = Vec<(usize, Subject, Option<Label>)>;

/// Instances that hold for the same reason.
struct Kind {
    /// The tree of the first.
    tree: Tree,
    first: Term,
    others: Vec<Term>,
}

impl Tree {
    /// Why an answer holds. `None` if it came without a proof.
    pub fn why(cx: &mut Context, query: &Query, found: &Found) -> Result<Option<Self>, Limit> {
        if let Some(account) = &found.account {
            let goal = Wording::new(cx, query, found.pattern).goal();
            return Ok(Some(Self::of_account(cx, query, account, goal)));
        }
        if let Some(invariant) = found.invariant() {
            let mut wording = Wording::new(cx, query, found.pattern);
            let goal = wording.goal();
            return Ok(Some(Self::of_invariant(wording.printer(), goal, invariant)));
        }
        let cases: Vec<_> = found.proved_cases().collect();
        match cases[..] {
            [] => return Ok(None),
            [only] if found.evidence.len() == 1 => return Self::of_evidence(cx, query, only).map(Some),
            _ => {}
        }
        if let Some(argument) = general_argument(cx, query, found.pattern)? {
            return Self::of_argument(cx, query, found.pattern, &argument, &[]).map(Some);
        }
        let mut tree = Self::default();
        let mut children = Vec::new();
        for kind in kinds(cx, query, cases)? {
            children.push(tree.add_kind(cx, query, kind));
        }
        let goal = Wording::new(cx, query, found.pattern).goal();
        let root = tree.add(Node::new(goal, children));
        Ok(Some(tree.finish(root)))
    }

    fn add_kind(&mut self, cx: &mut Context, query: &Query, kind: Kind) -> usize {
        let mut children = vec![self.graft(kind.tree)];
        if !kind.others.is_empty() {
            let mut named: Vec<_> = kind.others.iter().take(NAMED).map(|&case| values(cx, query, case)).collect();
            if kind.others.len() > NAMED {
                named.push(format!("and {} more", kind.others.len() - NAMED));
            }
            children.push(self.add(Node::new(format!("likewise for {}", named.join("; ")), Vec::new())));
        }
        self.add(Node::new(format!("for {}:", values(cx, query, kind.first)), children))
    }

    fn shape(&self) -> Shape {
        let mut shape = Vec::new();
        for row in self.rows() {
            let node = &self.nodes[row.node];
            // Each fact is a statement of its own, and it does not matter which one is used.
            let is_fact = node.children.is_empty() && matches!(node.subject, Subject::True(_));
            shape.push((row.depth, node.subject, if is_fact { None } else { node.rule }));
        }
        shape
    }
}

impl Trace {
    /// One for each instance that the answer's proof goes through, or one for all of it.
    pub fn of_answer(cx: &mut Context, query: &Query, found: &Found) -> Result<Vec<Self>, Limit> {
        if let Some(account) = &found.account {
            return Ok(vec![Self::of_account(cx, query, account)]);
        }
        let Some(invariant) = found.invariant() else {
            return found.proved_cases().map(|evidence| Self::new(cx, query, evidence)).collect();
        };
        let mut wording = Wording::new(cx, query, found.pattern);
        let goal = wording.goal();
        Ok(vec![Self::of_invariant(wording.printer(), goal, invariant)])
    }
}

/// The cases by kind. One with parameters is about what the others leave, so it comes after its own instances.
fn kinds(cx: &mut Context, query: &Query, mut cases: Vec<&Evidence>) -> Result<Vec<Kind>, Limit> {
    let mut seen = FxHashSet::default();
    cases.retain(|evidence| seen.insert(cx.terms.generalise(evidence.case)));
    cases.sort_by_cached_key(|evidence| cx.terms.unknowns(&[evidence.case]).len());
    let mut kinds = Vec::<Kind>::new();
    let mut places = FxHashMap::<Shape, usize>::default();
    for evidence in cases {
        cx.budget.spend(64)?;
        let tree = Tree::of_evidence(cx, query, evidence)?;
        match places.entry(tree.shape()) {
            Entry::Occupied(place) => kinds[*place.get()].others.push(evidence.case),
            Entry::Vacant(place) => {
                place.insert(kinds.len());
                kinds.push(Kind { tree, first: evidence.case, others: Vec::new() });
            }
        }
    }
    Ok(kinds)
}

/// The values that a case gives the query's variables.
fn values(cx: &mut Context, query: &Query, case: Term) -> String {
    let is_generic = cx.terms.has_parameter(case);
    let equations = AnswerText::new(Wording::new(cx, query, case).printer(), &query.variables, case, &[]).equations();
    if equations.is_empty() {
        "all other values".into()
    } else if is_generic {
        format!("other values with {equations}")
    } else {
        equations
    }
}
