//! An argument as a tree by cases. Each literal is shown by its earliest claim, so none rests on itself.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::Used;
use super::tree::Node;
use super::why_not::{BLOCKED, Findings, NO_RULE};
use super::wording::Wording;
use super::{Trace, Tree};
use crate::budget::Limit;
use crate::program::{Context, Label, Literal, Objective, Query, Role};
use crate::prover::{Evidence, WhyNot};
use crate::tactic::{Argument, Branch, Claim, ClaimId, Distinction, Earliest, Ending, Ground};
use crate::term::{Operator, Term};

const CONTRADICTION: &str = "contradiction";

struct Grower<'a, 'b> {
    wording: Wording<'a, 'b>,
    tree: Tree,
    argument: &'a Argument,
    earliest: Earliest,
    nodes: FxHashMap<ClaimId, usize>,
    /// The claims whose nodes are still empty.
    unwritten: Vec<ClaimId>,
    /// The hypotheses that a Split has made.
    cases: FxHashSet<ClaimId>,
}

impl Tree {
    /// The proof of one case of an answer.
    pub(super) fn of_evidence(cx: &mut Context, query: &Query, evidence: &Evidence) -> Result<Self, Limit> {
        if let Some(argument) = &evidence.argument {
            return Self::of_argument(cx, query, evidence.case, argument, &evidence.absences);
        }
        let trace = Trace::new(cx, query, evidence)?;
        let mut wording = Wording::new(cx, query, evidence.case);
        let mut tree = Self::default();
        let mut root = Node::new(wording.goal(), Vec::new()).noted("too many cases to draw");
        if let Trace::Certificate(instances, more) = trace {
            root = root.noted("too many cases to draw; the certificate uses these instances");
            for Used { text, label, .. } in instances {
                root.children.push(tree.add(wording.citing(label, Node::new(text, Vec::new()))));
            }
            if more > 0 {
                root.children.push(tree.add(Node::new(format!("and {more} more instances"), Vec::new())));
            }
        }
        let root = tree.add(root);
        Ok(tree.finish(root))
    }

    /// `absences` are about the atoms that the argument takes from the tables as impossible.
    pub(super) fn of_argument(
        cx: &mut Context,
        query: &Query,
        case: Term,
        argument: &Argument,
        absences: &[WhyNot],
    ) -> Result<Self, Limit> {
        let mut grower = Grower {
            wording: Wording::new(cx, query, case),
            tree: Self::default(),
            argument,
            earliest: Earliest::new(argument),
            nodes: FxHashMap::default(),
            unwritten: Vec::new(),
            cases: FxHashSet::default(),
        };
        grower.draw_absences(absences);
        let children = grower.branch(&argument.root, None);
        while let Some(id) = grower.unwritten.pop() {
            grower.wording.cx.budget.spend(64)?;
            grower.write(id);
        }
        let goal = grower.wording.goal();
        let root = grower.tree.add(Node::new(goal, children));
        Ok(grower.tree.finish(root))
    }
}

impl Grower<'_, '_> {
    /// Gives the claims of impossible atoms the nodes of their findings, which in turn cite the claims of true atoms.
    fn draw_absences(&mut self, findings: &[WhyNot]) {
        let first = self.tree.reserve(findings.len());
        let mut truths = Vec::new();
        for (place, finding) in findings.iter().enumerate() {
            let Some(claim) = finding.literal.complement().and_then(|literal| self.earliest.at(literal, 0)) else {
                continue;
            };
            if matches!(finding.literal, Literal::Positive(_)) {
                self.nodes.insert(claim, first + place);
            } else {
                truths.push((place, claim));
            }
        }
        let proofs = truths.into_iter().map(|(place, claim)| (place, self.nodes(&[claim]))).collect();
        Findings { findings, first, proofs }.draw(&mut self.wording, &mut self.tree);
    }

    /// Whether the user has no word for the claim, so that it gives way to its premises.
    fn is_plumbing(&self, claim: &Claim) -> bool {
        let Some(literal) = claim.literal else { return false };
        let Some(atom) = literal.atom() else {
            return matches!(literal, Literal::Compute { operator: Operator::Identity, .. });
        };
        let terms = &self.wording.cx.terms;
        if terms.predicate(atom) == terms.predicate(self.wording.query.atom) {
            return true;
        }
        match (self.wording.role(literal), &claim.ground) {
            (Some(Role::Element | Role::Complement), _) => !claim.premises.is_empty(),
            (Some(Role::Formula), Ground::Rule(label, _)) => {
                label.statement == Label::QUERY || claim.premises.len() == 1
            }
            _ => false,
        }
    }

    /// Whether the claim only says that a bound on the cost names every priority that the program has.
    fn is_formality(&mut self, id: ClaimId) -> bool {
        let claims = &self.argument.claims;
        let cx = &mut self.wording.cx;
        let is_test = |&premise: &ClaimId| claims[premise].literal.is_some_and(Literal::is_test);
        cx.program.objective.is_some()
            && claims[id].literal == Some(Literal::Negative(Objective::unlisted(cx.terms)))
            && !matches!(claims[id].ground, Ground::Hypothesis)
            && claims[id].premises.iter().all(is_test)
    }

    /// The nodes for some claims.
    fn nodes(&mut self, ids: &[ClaimId]) -> Vec<usize> {
        let mut found = Vec::new();
        let mut stack: Vec<_> = ids.iter().rev().copied().collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = stack.pop() {
            let cited = &self.argument.claims[id];
            let id = cited.literal.and_then(|literal| self.earliest.at(literal, cited.time)).unwrap_or(id);
            if !seen.insert(id) || self.is_formality(id) {
                continue;
            }
            let claim = &self.argument.claims[id];
            if self.is_plumbing(claim) {
                stack.extend(claim.premises.iter().rev());
                continue;
            }
            found.push(*self.nodes.entry(id).or_insert_with(|| {
                self.unwritten.push(id);
                self.tree.reserve(1)
            }));
        }
        found
    }

    /// What a claim says, without its reasons.
    fn statement(&mut self, id: ClaimId) -> Node {
        match self.argument.claims[id].literal {
            Some(literal) => self.wording.affirming(literal),
            None => Node::new(CONTRADICTION, Vec::new()),
        }
    }

    /// The nodes that prove a branch. `refuted` is a hypothesis that it is to contradict, by proving the opposite.
    fn branch(&mut self, branch: &Branch, refuted: Option<ClaimId>) -> Vec<usize> {
        let mut cases = Vec::new();
        for Distinction { first, inner, second } in &branch.splits {
            if inner.refutes(*first) {
                // The second hypothesis is a lemma, and is shown where it is used.
                let children = self.branch(inner, Some(*first));
                let lemma = Node { children, ..self.statement(*second).noted("in each case") };
                self.nodes.insert(*second, self.tree.add(lemma));
            } else {
                self.cases.extend([*first, *second]);
                cases.push((*first, self.branch(inner, refuted), *second));
            }
        }
        let mut proof = self.ending(branch.ending, refuted);
        for (first, inner, second) in cases.into_iter().rev() {
            proof = vec![self.case(first, inner), self.case(second, proof)];
        }
        proof
    }

    fn case(&mut self, hypothesis: ClaimId, proof: Vec<usize>) -> usize {
        let text = format!("case {}:", self.statement(hypothesis).text);
        self.tree.add(Node::new(text, proof))
    }

    fn ending(&mut self, ending: Ending, refuted: Option<ClaimId>) -> Vec<usize> {
        let last = match ending {
            Ending::Clash(proved, other) | Ending::Clash(other, proved) if Some(other) == refuted => {
                return self.nodes(&[proved]);
            }
            Ending::Goal(id) | Ending::Denial(id) => self.argument.claims[id].time,
            Ending::Clash(truth, falsity) => self.argument.claims[truth].time.max(self.argument.claims[falsity].time),
        };
        // A contradiction may rest on the goal itself, which is then the shorter proof.
        let goal = self.wording.instances(&self.wording.query.goal);
        if let [literal] = goal[..]
            && let Some(id) = self.earliest.at(literal, last)
        {
            return self.nodes(&[id]);
        }
        match ending {
            Ending::Goal(id) | Ending::Denial(id) => self.nodes(&[id]),
            Ending::Clash(truth, falsity) => {
                let children = self.nodes(&[truth, falsity]);
                vec![self.tree.add(Node::new(CONTRADICTION, children))]
            }
        }
    }

    fn write(&mut self, id: ClaimId) {
        let claim = &self.argument.claims[id];
        let role = claim.literal.and_then(|literal| self.wording.role(literal));
        let node = self.statement(id);
        let node = match &claim.ground {
            Ground::Hypothesis if self.cases.contains(&id) => node.noted("this case"),
            Ground::Hypothesis => node.noted("hypothesis"),
            Ground::Evaluation => node,
            Ground::Rule(..) if role == Some(Role::Library) => node.noted("built in"),
            Ground::Rule(label, _) if role.is_some() => {
                Node { rule: Some(*label), children: self.nodes(&claim.premises), ..node }
            }
            Ground::Rule(label, _) => {
                let children = self.nodes(&claim.premises);
                self.wording.citing(*label, Node { children, ..node })
            }
            Ground::Failure { .. } if role.is_some() => Node { children: self.nodes(&claim.premises), ..node },
            Ground::Failure { .. } if claim.premises.is_empty() => node.noted(NO_RULE),
            Ground::Failure { labels, .. } => Node { children: self.blocked_rules(labels, &claim.premises), ..node },
        };
        self.tree.nodes[self.nodes[&id]] = node;
    }

    /// A node for each rule with the premises that block its instances, and then the premises that have no rule.
    fn blocked_rules(&mut self, labels: &[Label], premises: &[ClaimId]) -> Vec<usize> {
        let mut by_rule = BTreeMap::<Label, Vec<ClaimId>>::new();
        for (&label, &premise) in labels.iter().zip(premises) {
            by_rule.entry(label).or_default().push(premise);
        }
        let mut nodes = Vec::new();
        for (label, blockers) in by_rule {
            let blocked = Node::new(BLOCKED, self.nodes(&blockers));
            nodes.push(self.tree.add(self.wording.citing(label, blocked)));
        }
        nodes.extend(self.nodes(&premises[labels.len()..]));
        nodes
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
            branches.extend(branch.splits.iter().map(|split| &split.inner));
        }
        !self.splits.is_empty()
    }
}
