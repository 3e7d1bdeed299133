//! A derivation as an argument: a tree by cases, in which each literal has the literals that replaced it as premises.
//!
//! The search makes the Splits of an h-goal before any other step, and a Contradiction next. So a derivation is a tree
//! of Splits whose leaves prove the goal or the opposite of a hypothesis.

use std::rc::Rc;

use im::{HashMap, Vector};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::moves::denial_of;
use crate::calculus::{Derivation, Inference, Step, Trusting};
use crate::program::{Context, Label, Literal, Query, Stop};
use crate::support::{Blocker, Unfounded};
use crate::tactic::{Argument, Branch, Claim, ClaimId, Distinction, Ending, Ground};
use crate::term::Term;

/// The first h-goals of Splits are followed by recursion, here and in explanations, so only this many may nest.
const MAX_NESTING: usize = 256;

/// A step without variables. For Failure it has the unfounded set, which starts with the atom that fails.
pub(super) struct Inferred {
    pub step: Step,
    pub unfounded: Rc<[Unfounded]>,
}

/// The claim of each hypothesis of an h-goal.
type Hypotheses = HashMap<Literal, ClaimId, FxBuildHasher>;

/// A literal of a goal, with the step that replaced it by others, which come later in the list of nodes.
struct Node<'a> {
    literal: Literal,
    replaced_by: Option<&'a Inferred>,
    premises: std::ops::Range<usize>,
}

struct Reader<'a, 'b> {
    cx: &'a mut Context<'b>,
    steps: std::iter::Peekable<std::slice::Iter<'a, Inferred>>,
    derivation: Derivation,
    /// They start with the hypotheses of the query.
    claims: Vec<Claim>,
    query_hypotheses: usize,
}

/// For a successful derivation of that form. `None` if its Splits nest too deeply.
pub(super) fn argument(
    cx: &mut Context,
    query: &Query,
    case: Term,
    steps: &[Inferred],
) -> Result<Option<Argument>, Stop> {
    cx.budget.spend(16 * steps.len())?;
    let derivation = Derivation::new(cx.terms, query, case);
    let assumed = derivation.s_goal[0].hypotheses.clone();
    let mut reader =
        Reader { cx, steps: steps.iter().peekable(), derivation, claims: Vec::new(), query_hypotheses: assumed.len() };
    let hypotheses = assumed.into_iter().map(|literal| (literal, reader.hypothesis(literal))).collect();
    let root = reader.branch(hypotheses, MAX_NESTING);
    Ok(root.map(|root| Argument { claims: reader.claims, root }))
}

impl<'a> Reader<'a, '_> {
    fn add(&mut self, literal: Option<Literal>, ground: Ground, premises: Vec<ClaimId>) -> ClaimId {
        let time = self.claims.len() as u32 + 1;
        self.claims.push(Claim { literal, ground, premises, time });
        self.claims.len() - 1
    }

    fn hypothesis(&mut self, literal: Literal) -> ClaimId {
        self.add(Some(literal), Ground::Hypothesis, Vec::new())
    }

    fn next_inference(&mut self) -> Option<&'a Inference> {
        self.steps.peek().map(|inferred| &inferred.step.inference)
    }

    fn take_step(&mut self) -> Option<&'a Inferred> {
        let inferred = self.steps.next()?;
        self.derivation.apply(self.cx, &mut Trusting, &inferred.step).ok()?;
        Some(inferred)
    }

    /// Reads the steps that close the first h-goal, and all that its Splits add.
    fn branch(&mut self, mut hypotheses: Hypotheses, levels_left: usize) -> Option<Branch> {
        let mut splits = Vec::new();
        while let &Inference::Split(literal) = self.next_inference()? {
            self.take_step()?;
            let first = self.hypothesis(literal);
            let branch = self.branch(hypotheses.update(literal, first), levels_left.checked_sub(1)?)?;
            if denial_of(self.cx.terms, literal.atom()?).is_some() {
                // The first h-goal has shown the body of the denial, and the second says nothing more.
                while self.take_step()?.step.inference != Inference::Success {}
                self.claims[first].literal = None;
                return Some(Branch { splits, ending: branch.ending });
            }
            let opposite = literal.complement()?;
            if let Some(lemma) = self.lemma(first, &branch) {
                self.claims[first].literal = None;
                hypotheses.insert(opposite, lemma);
                continue;
            }
            let second = self.hypothesis(opposite);
            hypotheses.insert(opposite, second);
            splits.push(Distinction { first, inner: branch, second });
        }
        Some(Branch { splits, ending: self.ending(&hypotheses)? })
    }

    /// The claim by which a branch proves the opposite of its hypothesis, if it has no cases and does not use it.
    fn lemma(&self, hypothesis: ClaimId, branch: &Branch) -> Option<ClaimId> {
        let Ending::Clash(truth, falsity) = branch.ending else { return None };
        let is_used = self.claims[hypothesis..].iter().any(|claim| claim.premises.contains(&hypothesis));
        if is_used || !branch.splits.is_empty() {
            return None;
        }
        [(truth, falsity), (falsity, truth)].into_iter().find(|&(one, _)| one == hypothesis).map(|(_, other)| other)
    }

    fn ending(&mut self, hypotheses: &Hypotheses) -> Option<Ending> {
        let &Inference::Contradiction(contradicted) = self.next_inference()? else {
            let premises = self.goal(hypotheses)?;
            return Some(self.query_by_rule(0, premises));
        };
        self.take_step()?;
        let hypothesis = *hypotheses.get(&contradicted)?;
        let opposite = *self.goal(hypotheses)?.first()?;
        Some(match contradicted {
            _ if self.claims[opposite].literal.is_none() => Ending::Denial(opposite),
            _ if hypothesis < self.query_hypotheses => self.query_by_rule(hypothesis + 1, vec![opposite]),
            Literal::Positive(_) => Ending::Clash(hypothesis, opposite),
            _ => Ending::Clash(opposite, hypothesis),
        })
    }

    /// The query's first rule is its goal. Each other one has the opposite of a hypothesis as its body.
    fn query_by_rule(&mut self, part: usize, premises: Vec<ClaimId>) -> Ending {
        let case = self.derivation.answer;
        let label = Label { statement: Label::QUERY, part: part as u32 };
        let rule = Ground::Rule(label, self.cx.terms.arguments(case).to_vec());
        Ending::Goal(self.add(Some(Literal::Positive(case)), rule, premises))
    }

    /// Reads the steps up to Success, and gives the claims of the literals that the goal has now.
    fn goal(&mut self, hypotheses: &Hypotheses) -> Option<Vec<ClaimId>> {
        let unproved = |literal| Node { literal, replaced_by: None, premises: 0..0 };
        let mut nodes: Vec<_> = self.derivation.s_goal[0].goal.iter().copied().map(unproved).collect();
        let roots = nodes.len();
        let mut goal: Vector<_> = (0..roots).collect();
        while !goal.is_empty() {
            let inferred = self.take_step()?;
            let place = inferred.step.literal;
            let selected = goal.remove(place);
            let literals = &self.derivation.s_goal[0].goal;
            let first = nodes.len();
            for new in place..place + (literals.len() - goal.len()) {
                goal.insert(new, nodes.len());
                nodes.push(unproved(literals[new]));
            }
            nodes[selected].replaced_by = Some(inferred);
            nodes[selected].premises = first..nodes.len();
        }
        self.take_step()?;
        let mut claims = vec![0; nodes.len()];
        for place in post_order(&nodes, roots) {
            let node = &nodes[place];
            claims[place] = self.claim(node, claims[node.premises.clone()].to_vec(), hypotheses)?;
        }
        claims.truncate(roots);
        Some(claims)
    }

    fn claim(&mut self, node: &Node, mut premises: Vec<ClaimId>, hypotheses: &Hypotheses) -> Option<ClaimId> {
        let Inferred { step, unfounded } = node.replaced_by?;
        let mut literal = Some(node.literal);
        let ground = match &step.inference {
            Inference::Resolution(label, values) => {
                if denial_of(self.cx.terms, node.literal.atom()?).is_some() {
                    // The last premise is the `not f` of `f :- B, not f`.
                    premises.pop();
                    literal = None;
                }
                Ground::Rule(*label, values.clone()?)
            }
            Inference::Failure { counter_support, .. } => {
                return Some(self.failure(unfounded, counter_support.iter().copied().zip(premises).collect()));
            }
            Inference::Evaluation => Ground::Evaluation,
            _ => return hypotheses.get(&node.literal).copied(),
        };
        Some(self.add(literal, ground, premises))
    }

    /// Adds a claim for each member of an unfounded set, and gives that of the first.
    fn failure(&mut self, set: &[Unfounded], counter_support: FxHashMap<Term, ClaimId>) -> ClaimId {
        let first = self.claims.len();
        for member in set {
            let premise = |&(_, blocker): &(Label, Blocker)| match blocker {
                Blocker::Contradicted(atom) => counter_support[&atom],
                Blocker::Unfounded(place) => first + place,
            };
            let labels = member.blocked.iter().map(|&(label, _)| label).collect();
            self.claims.push(Claim {
                literal: Some(Literal::Negative(member.atom)),
                ground: Ground::Failure { labels, pure: Vec::new(), conditional: Vec::new() },
                premises: member.blocked.iter().map(premise).collect(),
                // An atom without instances is false by the tables alone.
                time: if member.blocked.is_empty() { 0 } else { first as u32 + 1 },
            });
        }
        first
    }
}

/// The places of the nodes from left to right, each after its premises.
fn post_order(nodes: &[Node], roots: usize) -> Vec<usize> {
    let mut stack: Vec<_> = (0..roots).collect();
    let mut order = Vec::new();
    while let Some(place) = stack.pop() {
        order.push(place);
        stack.extend(nodes[place].premises.clone());
    }
    order.reverse();
    order
}
