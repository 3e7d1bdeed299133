//! From the moves of a successful search to the lines of a proof.
//!
//! A proof has no variables. So each step is written under the substitution of the whole derivation, with parameters
//! for the variables of the answer and any term for the others. That is the Lifting lemma read backward.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::moves::{Move, denial_of};
use super::reasons::{Inferred, argument};
use super::shared::Shared;
use super::trail::Trail;
use crate::calculus::{Derivation, Inference, Step};
use crate::ground::{Recording, Supplied, Supply, first_terms};
use crate::program::{Context, Literal, Query, Stop};
use crate::proof::Line;
use crate::support::{AtomSet, Reach, RelevantModule, Unfounded};
use crate::tactic::Argument;
use crate::term::{Term, Terms};

/// A successful derivation without variables.
pub(crate) struct Written {
    /// The instance of the query's atom that it proves.
    pub case: Term,
    inferences: Vec<Inferred>,
    /// The tables that each step needs, in step with `inferences`.
    tables: Vec<Vec<Line>>,
}

impl Written {
    /// `freeze` gives the answer parameters for its variables. `None` if some Failure cannot be shown to the checker.
    pub fn new(
        cx: &mut Context,
        shared: &Shared,
        start: &Derivation,
        moves: Vec<Move>,
        freeze: impl FnOnce(&mut Terms, Term) -> Term,
    ) -> Result<Option<Self>, Stop> {
        let cx = &mut Context::new(cx.terms, cx.program, cx.budget);
        let mut derivation = start.clone();
        let mut trail = Trail::default();
        for next in moves {
            trail.make(cx, &mut derivation, next)?;
        }
        let answer = derivation.answer;
        let case = if cx.terms.has_variable(answer) { freeze(cx.terms, answer) } else { answer };
        let parameters = cx.terms.unknowns(&[answer]).into_iter().zip(cx.terms.unknowns(&[case])).collect();
        let any_term = first_terms(cx, 1)?[0];
        let mut grounding = Grounding { trail: &trail, parameters, any_term, done: Default::default() };
        let mut written = Self { case, inferences: Vec::new(), tables: Vec::new() };
        let mut failures = FxHashMap::default();
        for made in trail.moves() {
            cx.budget.spend(8)?;
            let Move::Step(step) = made else { continue };
            let step = Step { inference: grounding.inference(cx.terms, &step.inference), ..*step };
            if !written.add(cx, shared, step, &mut failures)? {
                return Ok(None);
            }
        }
        Ok(Some(written))
    }

    /// `failures` has the unfounded sets so far, whose tables the checker has already.
    fn add(
        &mut self,
        cx: &mut Context,
        shared: &Shared,
        mut step: Step,
        failures: &mut FxHashMap<(Term, AtomSet), Rc<[Unfounded]>>,
    ) -> Result<bool, Stop> {
        let mut tables = Vec::new();
        let mut set = Rc::default();
        if let Inference::Failure { atom, counter_support, unfounded } = &mut step.inference
            && denial_of(cx.terms, *atom).is_none()
        {
            let key = (*atom, counter_support.iter().copied().collect());
            set = match failures.get(&key) {
                Some(known) => Rc::clone(known),
                None => match justify(cx, shared, key.0, &key.1, &mut tables)? {
                    Some(set) => set.into(),
                    None => return Ok(false),
                },
            };
            *unfounded = set.iter().map(|member| member.atom).collect();
            failures.insert(key, set.clone());
        }
        self.inferences.push(Inferred { step, unfounded: set });
        self.tables.push(tables);
        Ok(true)
    }

    /// Whether it closes every h-goal by Contradiction, and uses no hypothesis of the query. Then it shows that the
    /// program has no stable model, and proves any other case as well.
    pub fn is_by_contradiction(&self, terms: &mut Terms, query: &Query) -> bool {
        let hypotheses = Derivation::new(terms, query, self.case).s_goal[0].hypotheses.clone();
        let mut is_at_goal = true;
        for Inferred { step, .. } in &self.inferences {
            match step.inference {
                Inference::Hypothesis(Some(used)) | Inference::Contradiction(used) if hypotheses.contains(&used) => {
                    return false;
                }
                Inference::Split(_) => {}
                Inference::Contradiction(_) => is_at_goal = false,
                _ if is_at_goal => return false,
                Inference::Success => is_at_goal = true,
                _ => {}
            }
        }
        true
    }

    pub fn lines(&self, terms: &Terms) -> Vec<Line> {
        let mut lines = vec![Line::Derivation(terms.arguments(self.case).to_vec())];
        for (Inferred { step, .. }, tables) in self.inferences.iter().zip(&self.tables) {
            lines.extend_from_slice(tables);
            let mut step = step.clone();
            if let Inference::Hypothesis(hypothesis) = &mut step.inference {
                // It equals the selected literal, and so need not be named.
                *hypothesis = None;
            }
            lines.push(Line::Step(step));
        }
        lines
    }

    /// The same reasoning as a tree by cases.
    pub fn argument(&self, cx: &mut Context, query: &Query) -> Result<Option<Argument>, Stop> {
        argument(cx, query, self.case, &self.inferences)
    }
}

/// The unfounded set of a Failure step. Adds to `lines` the tables by which the checker finds the same rule instances.
fn justify(
    cx: &mut Context,
    shared: &Shared,
    atom: Term,
    counter_support: &AtomSet,
    lines: &mut Vec<Line>,
) -> Result<Option<Vec<Unfounded>>, Stop> {
    // An instance can lie further out than the atom with variables for which the counter-support was found.
    let furthest = shared.catalogue.greatest_reach().0 + 1;
    for reach in (0..=furthest).map(Reach) {
        let (module, tables) = match RelevantModule::new(cx, &shared.catalogue.graph, atom, reach, Recording::On) {
            Err(Stop::Fault(..)) => break,
            built => built?,
        };
        let Some(set) = module.unfounded_set(counter_support) else { continue };
        let mut supply = Supply::default();
        for member in &set {
            tables.supply_orders(cx, &mut supply, member.atom, lines);
        }
        tables.supply(cx, &mut supply, module.reliances, Supplied::TablesOnly, lines)?;
        return Ok(Some(set));
    }
    Ok(None)
}

/// The substitution of a whole derivation, extended to the variables that it leaves.
struct Grounding<'a> {
    trail: &'a Trail,
    /// For the variables of the answer.
    parameters: FxHashMap<Term, Term>,
    any_term: Term,
    done: FxHashMap<Term, Term>,
}

impl Grounding<'_> {
    fn term(&mut self, terms: &mut Terms, term: Term) -> Term {
        terms.resolve(term, &mut self.done, |unknown| match self.trail.binding(unknown) {
            Some(value) => value,
            None if unknown.as_variable().is_none() => unknown,
            None => self.parameters.get(&unknown).copied().unwrap_or(self.any_term),
        })
    }

    fn terms(&mut self, terms: &mut Terms, items: &[Term]) -> Vec<Term> {
        items.iter().map(|&item| self.term(terms, item)).collect()
    }

    fn literal(&mut self, terms: &mut Terms, literal: Literal) -> Literal {
        literal.map(|term| self.term(terms, term))
    }

    fn inference(&mut self, terms: &mut Terms, inference: &Inference) -> Inference {
        match inference {
            Inference::Resolution(label, values) => {
                Inference::Resolution(*label, values.as_ref().map(|values| self.terms(terms, values)))
            }
            Inference::Hypothesis(used) => Inference::Hypothesis(used.map(|used| self.literal(terms, used))),
            Inference::Contradiction(used) => Inference::Contradiction(self.literal(terms, *used)),
            Inference::Split(literal) => Inference::Split(self.literal(terms, *literal)),
            Inference::Failure { atom, counter_support, .. } => Inference::Failure {
                atom: self.term(terms, *atom),
                counter_support: self.terms(terms, counter_support),
                unfounded: Vec::new(),
            },
            Inference::Success | Inference::Evaluation => inference.clone(),
        }
    }
}
