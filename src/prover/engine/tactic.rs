//! The tactic for ground goals: a search for a tree of Splits in the module, which is then spelt out as a derivation.

use super::interface::{Brief, Decide, Decision, Effort, Need, Proof, Target, Valuation};
use crate::ground::{Atom, Lit, Module};
use crate::program::{Context, Literal, Stop};
use crate::prover::bench::{Bench, Method};
use crate::prover::evidence::Evidence;
use crate::prover::obstacle::{ModuleSummary, Obstacle};
use crate::tactic::{Argument, Licence, Searched, Task, search};
use crate::term::Term;

const GLANCE_STEPS: usize = 5000;
/// The steps for each unit of the round's width.
const STEPS_PER_WIDTH: usize = 2000;

pub(super) struct Tactic {
    brief: Brief,
    /// For each atom of the module, whether the user has no name for it.
    auxiliary: Vec<bool>,
}

/// An h-goal over the atoms of a module. Without a goal, the hypotheses are to be contradicted.
pub(super) struct GroundGoal {
    goal: Option<Atom>,
    hypotheses: Vec<Lit>,
}

impl GroundGoal {
    pub fn new(cx: &mut Context, bench: &Bench, module: &Module, target: Target) -> Self {
        match target.literal {
            Some(literal) if literal.is_positive() => {
                Self { goal: Some(literal.atom()), hypotheses: open_hypotheses(cx, bench, module, target.case) }
            }
            Some(literal) => Self { goal: None, hypotheses: vec![!literal] },
            None => Self { goal: None, hypotheses: Vec::new() },
        }
    }
}

/// The query's hypotheses in this case, where the tables have not settled them.
fn open_hypotheses(cx: &mut Context, bench: &Bench, module: &Module, case: Term) -> Vec<Lit> {
    let values = cx.terms.arguments(case).to_vec();
    let open = |hypothesis: &Literal| {
        let atom = module.number(cx.terms.instantiate(hypothesis.atom()?, &values))?;
        Some(Lit::new(atom, matches!(hypothesis, Literal::Positive(_))))
    };
    bench.query.hypotheses.iter().filter_map(open).collect()
}

impl Tactic {
    pub fn new(cx: &Context, module: &Module, brief: Brief) -> Self {
        let auxiliary = module.atoms().iter().map(|&atom| cx.program.is_made_up(cx.terms, atom)).collect();
        Self { brief, auxiliary }
    }

    pub fn search<'a>(
        &self,
        cx: &Context,
        module: &'a Module,
        licence: Licence<'a>,
        GroundGoal { goal, hypotheses }: &GroundGoal,
        steps: usize,
    ) -> Result<Searched<'a>, Stop> {
        let task = Task { module, licence, goal: *goal, hypotheses, auxiliary: self.auxiliary.clone(), effort: steps };
        Ok(search(task, cx.budget)?)
    }

    fn steps(&self, bench: &Bench, module: &Module) -> usize {
        match self.brief.effort {
            _ if bench.method == Method::BriefResolution => GLANCE_STEPS,
            Effort::Glance => GLANCE_STEPS,
            Effort::Unlimited if module.is_normal() => usize::MAX,
            Effort::Unlimited | Effort::Share => bench.tables.width().saturating_mul(STEPS_PER_WIDTH),
        }
    }
}

impl Decide for Tactic {
    fn decide(&mut self, cx: &mut Context, bench: &Bench, module: &Module, target: Target) -> Result<Decision, Stop> {
        let goal = GroundGoal::new(cx, bench, module, target);
        match self.search(cx, module, Licence::Calculus, &goal, self.steps(bench, module))? {
            Searched::Found(tree) => {
                let is_by_contradiction = tree.is_refutation(goal.hypotheses.len());
                if self.brief.need == Need::Nothing {
                    return Ok(Decision::Proved(Proof { is_by_contradiction, evidence: None }));
                }
                let case = if is_by_contradiction { self.brief.most_general_case } else { target.case };
                let argument = Argument::from_tree(cx, &bench.tables, &tree)?;
                derive(cx, bench, argument, case, is_by_contradiction)
            }
            Searched::Stuck(true_atoms) if module.is_normal() => {
                let values = module.numbers().map(|atom| true_atoms.binary_search(&atom).is_ok());
                Ok(Decision::Refuted(Valuation(values.collect())))
            }
            Searched::Stuck(_) => Ok(Decision::Open(Obstacle::BeyondTheCalculus)),
            Searched::GaveUp => Ok(Decision::Open(Obstacle::OutOfEffort(ModuleSummary::of(module)))),
        }
    }
}

/// Spells an argument out as a derivation of a case, and has that checked.
pub(super) fn derive(
    cx: &mut Context,
    bench: &Bench,
    argument: Argument,
    case: Term,
    is_by_contradiction: bool,
) -> Result<Decision, Stop> {
    let Some(lines) = argument.derivation(cx, &bench.tables, &bench.query, case)? else {
        return Ok(Decision::Open(Obstacle::BeyondTheCalculus));
    };
    let evidence = Evidence::checked(cx, &bench.query, case, lines)?;
    Ok(Decision::proved_by(
        evidence.map(|evidence| Evidence { argument: Some(argument), ..evidence }),
        is_by_contradiction,
    ))
}
