//! A proof as a tree by cases, or the failure of a goal as a tree by rules, in the user's own terms.
//! A subproof that is used twice is one node with two parents.

use rustc_hash::FxHashMap;

use super::Trace;
use crate::budget::Limit;
use crate::program::{Context, Label, Literal, Query, Role};
use crate::prover::{Evidence, WhyNot, names};
use crate::search::{Argument, Branch, ClaimId, Ending, Ground};
use crate::syntax::{Names, Printer};
use crate::term::{Operator, Term};

pub(super) struct Node {
    pub text: String,
    /// The rule, or the kind of reason.
    pub note: String,
    pub rule: Option<Label>,
    pub children: Vec<usize>,
}

/// The root is the last node.
#[derive(Default)]
pub(crate) struct Tree {
    pub(super) nodes: Vec<Node>,
}

struct Grower<'a, 'b> {
    cx: &'a mut Context<'b>,
    query: &'a Query,
    names: Names,
    tree: Tree,
}

/// The nodes of an argument's claims.
struct Claims<'a> {
    argument: &'a Argument,
    absences: FxHashMap<Literal, &'a WhyNot>,
    nodes: FxHashMap<ClaimId, usize>,
    unwritten: Vec<ClaimId>,
    /// The hypotheses that a Split has made.
    cases: rustc_hash::FxHashSet<ClaimId>,
}

impl Tree {
    /// The proof of one case of an answer.
    pub fn why(cx: &mut Context, query: &Query, evidence: &Evidence) -> Result<Self, Limit> {
        let mut grower = Grower { names: names(cx, query, evidence.case), cx, query, tree: Self::default() };
        let goal = grower.goal(evidence.case);
        let Some(argument) = &evidence.argument else {
            let Trace::Certificate(instances, more) = Trace::new(grower.cx, query, evidence)? else {
                return Ok(grower.tree);
            };
            let mut children: Vec<_> =
                instances.into_iter().map(|(text, label)| grower.by_rule(text, label, Vec::new())).collect();
            children.extend((more > 0).then(|| grower.add(format!("and {more} more instances"), "", Vec::new())));
            grower.add(goal, "too many cases to draw; the certificate uses these instances", children);
            return Ok(grower.tree);
        };
        let absences = evidence.absences.iter().map(|absence| (absence.literal, absence)).collect();
        let mut claims = Claims {
            argument,
            absences,
            nodes: FxHashMap::default(),
            unwritten: Vec::new(),
            cases: Default::default(),
        };
        let children = grower.branch(&mut claims, &argument.root, None);
        while let Some(id) = claims.unwritten.pop() {
            grower.cx.budget.spend(64)?;
            grower.write(&mut claims, id);
        }
        grower.root(goal, children);
        Ok(grower.tree)
    }

    /// Why the query fails in a countermodel.
    pub fn why_not(cx: &mut Context, query: &Query, case: Option<Term>, why_not: &WhyNot) -> Self {
        let mut grower =
            Grower { names: names(cx, query, case.unwrap_or(query.atom)), cx, query, tree: Self::default() };
        grower.failure(why_not);
        grower.tree
    }

    pub(super) fn root(&self) -> usize {
        self.nodes.len().saturating_sub(1)
    }
}

impl Grower<'_, '_> {
    fn printer(&self) -> Printer<'_> {
        Printer::new(self.cx.terms, self.cx.program, self.query.dialect).with_names(&self.names).brief()
    }

    fn add(&mut self, text: String, note: &str, children: Vec<usize>) -> usize {
        self.tree.nodes.push(Node { text, note: note.into(), rule: None, children });
        self.tree.nodes.len() - 1
    }

    fn citation(&self, label: Label) -> String {
        if label.statement == Label::QUERY {
            String::new()
        } else {
            format!("{}: {}", self.printer().place(label), self.printer().statement(label))
        }
    }

    fn by_rule(&mut self, text: String, label: Label, children: Vec<usize>) -> usize {
        self.tree.nodes.push(Node { text, note: self.citation(label), rule: Some(label), children });
        self.tree.nodes.len() - 1
    }

    /// Ends the tree. A goal that is one literal with one proof needs no line of its own.
    fn root(&mut self, goal: String, children: Vec<usize>) {
        match children[..] {
            [only] if self.tree.nodes[only].text == goal => {
                let Node { text, note, rule, children } = &self.tree.nodes[only];
                self.tree.nodes.push(Node {
                    text: text.clone(),
                    note: note.clone(),
                    rule: *rule,
                    children: children.clone(),
                });
            }
            _ => _ = self.add(goal, "", children),
        }
    }

    fn goal(&mut self, case: Term) -> String {
        let (query, values) = (self.query, self.cx.terms.arguments(case).to_vec());
        let mut list = |literals: &[Literal]| {
            let texts = literals.iter().map(|literal| {
                let instance = literal.map(|term| self.cx.terms.instantiate(term, &values));
                self.sentence(instance)
            });
            texts.collect::<Vec<_>>().join(", ")
        };
        match (list(&query.goal), list(&query.hypotheses)) {
            (goal, hypotheses) if hypotheses.is_empty() => goal,
            (goal, hypotheses) => format!("{goal} :- {hypotheses}"),
        }
    }

    /// The literal through a `#pred` template, if one fits.
    fn sentence(&mut self, literal: Literal) -> String {
        let opposite = literal.complement().filter(|_| matches!(literal, Literal::Negative(_)));
        for (own, prefix) in [(Some(literal), ""), (opposite, "it is not the case that ")] {
            for (pattern, pieces) in &self.cx.program.templates {
                if let (Some(Literal::Positive(atom)), Literal::Positive(pattern))
                | (Some(Literal::Negative(atom)), Literal::Negative(pattern)) = (own, *pattern)
                    && let Some(matching) = self.cx.terms.matching(pattern, atom)
                {
                    let values: Vec<_> = (0..self.cx.terms.variable_bound(pattern))
                        .map(|number| matching.apply(self.cx.terms, Term::variable(number)))
                        .collect();
                    return format!("{prefix}{}", self.printer().fill(pieces, &values));
                }
            }
        }
        self.printer().literal(literal)
    }

    fn role(&self, literal: Literal) -> Option<Role> {
        self.cx.program.auxiliary(self.cx.terms.predicate(literal.atom()?)).map(|auxiliary| auxiliary.role)
    }

    /// The nodes for some claims. One that the user has no word for gives way to its premises.
    fn nodes(&mut self, claims: &mut Claims, ids: &[ClaimId]) -> Vec<usize> {
        let (mut found, mut stack, mut seen) =
            (Vec::new(), ids.iter().rev().copied().collect::<Vec<_>>(), rustc_hash::FxHashSet::default());
        while let Some(id) = stack.pop() {
            let claim = &claims.argument.claims[id];
            let is_plumbing = claim.literal.is_some_and(|literal| {
                matches!(literal, Literal::Compute { operator: Operator::Identity, .. })
                    || literal
                        .atom()
                        .is_some_and(|atom| self.cx.terms.predicate(atom) == self.cx.terms.predicate(self.query.atom))
                    || matches!(self.role(literal), Some(Role::Element | Role::Complement))
                        && !claim.premises.is_empty()
 || self.role(literal) == Some(Role::Formula) && matches!(claim.ground, Ground::Rule(label, _) if label.statement == Label::QUERY || claim.premises.len() == 1)
            });
            if !seen.insert(id) {
                continue;
            } else if is_plumbing {
                stack.extend(claim.premises.iter().rev());
            } else {
                found.push(*claims.nodes.entry(id).or_insert_with(|| {
                    claims.unwritten.push(id);
                    self.add(String::new(), "", Vec::new())
                }));
            }
        }
        found
    }

    fn claim_text(&mut self, claims: &Claims, id: ClaimId) -> String {
        claims.argument.claims[id].literal.map_or_else(|| "contradiction".into(), |literal| self.sentence(literal))
    }

    /// The nodes that prove a branch. `refuted` is a hypothesis that it is to contradict, by proving the opposite.
    fn branch(&mut self, claims: &mut Claims, branch: &Branch, refuted: Option<ClaimId>) -> Vec<usize> {
        let mut cases = Vec::new();
        for (first, inner, second) in &branch.splits {
            if inner.refutes(*first) {
                // The second hypothesis is a lemma, and is shown where it is used.
                let (text, proof) = (self.claim_text(claims, *second), self.branch(claims, inner, Some(*first)));
                let lemma = self.add(text, "in each case", proof);
                claims.nodes.insert(*second, lemma);
            } else {
                claims.cases.extend([*first, *second]);
                cases.push((*first, self.branch(claims, inner, refuted), *second));
            }
        }
        let mut proof = match branch.ending {
            Ending::Goal(id) | Ending::Denial(id) => self.nodes(claims, &[id]),
            Ending::Clash(own, other) | Ending::Clash(other, own) if Some(other) == refuted => {
                self.nodes(claims, &[own])
            }
            Ending::Clash(truth, falsity) => {
                let children = self.nodes(claims, &[truth, falsity]);
                vec![self.add("contradiction".into(), "", children)]
            }
        };
        for (first, inner, second) in cases.into_iter().rev() {
            proof = [(first, inner), (second, proof)]
                .into_iter()
                .map(|(id, children)| {
                    let text = format!("case {}:", self.claim_text(claims, id));
                    self.add(text, "", children)
                })
                .collect();
        }
        proof
    }

    fn write(&mut self, claims: &mut Claims, id: ClaimId) {
        let (claim, text) = (&claims.argument.claims[id], self.claim_text(claims, id));
        let role = claim.literal.and_then(|literal| self.role(literal));
        let (mut note, mut rule, mut children) = (String::new(), None, Vec::new());
        match &claim.ground {
            Ground::Hypothesis => note = if claims.cases.contains(&id) { "this case" } else { "hypothesis" }.into(),
            Ground::Evaluation => {}
            Ground::Rule(..) if role == Some(Role::Library) => note = "built in".into(),
            Ground::Rule(label, _) => {
                (rule, children) = (Some(*label), self.nodes(claims, &claim.premises));
                note = if role.is_none() { self.citation(*label) } else { note };
            }
            Ground::Failure { .. } if role.is_some() => children = self.nodes(claims, &claim.premises),
            Ground::Failure { labels, .. } => {
                let mut by_rule = std::collections::BTreeMap::<Label, Vec<ClaimId>>::new();
                labels
                    .iter()
                    .zip(&claim.premises)
                    .for_each(|(&label, &premise)| by_rule.entry(label).or_default().push(premise));
                let mut rest = claim.premises[labels.len()..].to_vec();
                let absence = claim.literal.and_then(Literal::complement).and_then(|atom| claims.absences.get(&atom));
                for (label, failing) in absence.iter().flat_map(|absence| absence.rules.iter().flatten()) {
                    let opposite = failing.literal.complement();
                    match rest.iter().position(|&premise| claims.argument.claims[premise].literal == opposite) {
                        Some(place) => by_rule.entry(*label).or_default().push(rest.remove(place)),
                        None => {
                            let (text, reason) = (self.denied(failing.literal), Vec::new());
                            let reason = self.add(text, "", reason);
                            children.push(self.by_rule("blocked:".into(), *label, vec![reason]));
                        }
                    }
                }
                for (label, blockers) in by_rule {
                    let blockers = self.nodes(claims, &blockers);
                    children.push(self.by_rule("blocked:".into(), label, blockers));
                }
                note = if children.is_empty() && rest.is_empty() { "no rule gives it" } else { "" }.into();
                children.extend(self.nodes(claims, &rest));
            }
        }
        self.tree.nodes[claims.nodes[&id]] = Node { text, note, rule, children };
    }

    /// That a literal is false.
    fn denied(&mut self, literal: Literal) -> String {
        match (literal, literal.complement()) {
            (Literal::Negative(_), _) if self.role(literal) == Some(Role::Complement) => "it is not chosen".into(),
            (Literal::Positive(atom), _) if self.cx.terms.has_variable(atom) => {
                format!("no instance of {} holds", self.printer().atom(atom))
            }
            (_, Some(opposite)) => self.sentence(opposite),
            _ => format!("{} is false", self.printer().literal(literal)),
        }
    }

    fn failure(&mut self, why_not: &WhyNot) -> usize {
        let mut children = Vec::new();
        for (label, failing) in why_not.rules.iter().flatten() {
            let reason = self.failure(failing);
            children.push(if self.role(why_not.literal).is_some() {
                reason
            } else {
                self.by_rule("blocked:".into(), *label, vec![reason])
            });
        }
        children.extend(
            (why_not.omitted > 0).then(|| self.add(format!("and {} more rules", why_not.omitted), "", Vec::new())),
        );
        let (text, has_no_rule) = (self.denied(why_not.literal), why_not.rules.as_ref().is_some_and(Vec::is_empty));
        self.add(text, if has_no_rule { "no rule gives it" } else { "" }, children)
    }
}

impl Branch {
    /// Whether it has cases, and each ends by proving the opposite of this hypothesis.
    fn refutes(&self, hypothesis: ClaimId) -> bool {
        let mut branches = vec![self];
        while let Some(branch) = branches.pop() {
            if !matches!(branch.ending, Ending::Clash(truth, falsity) if hypothesis == truth || hypothesis == falsity) {
                return false;
            }
            branches.extend(branch.splits.iter().map(|split| &split.1));
        }
        !self.splits.is_empty()
    }
}
