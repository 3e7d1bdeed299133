//! The paper's module sequence, one ground head atom at a time, with the stable models of each module.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::evidence::listed;
use super::{Model, RuleInstance};
use crate::analysis::Dependencies;
use crate::calculus::denial_atom;
use crate::ground::{Builder, Candidate, Candidates, Lit, Quality, Recording, Reliance, Required, Tables, first_terms};
use crate::program::{Context, RuleId, Stop};
use crate::stable::{Gaps, Solved, Solver};
use crate::term::Term;

/// The bounds are widened this often before the first module, so that a finite one is seldom cut.
const HEAD_START: usize = 2;

/// A module, as what it adds to the one before.
pub(crate) struct Stage {
    /// The head atom that it is for.
    pub atom: Term,
    pub rules: Vec<RuleInstance>,
    /// The first stable models, as the atoms to show.
    pub models: Vec<Vec<Term>>,
    pub has_more_models: bool,
    /// A rule whose instances are not all in the module. Then `models` are only those that the known part allows.
    pub gap: Option<RuleId>,
}

/// A ground head atom, and for a denial the instance that it is the head of.
type Head = (Term, Option<(RuleId, Vec<Term>)>);

/// Hands on each module while `take` says so, with up to `most` models. Gives whether the last one was the whole program.
///
/// Head atoms come lightest first. One that cannot be true, or that is in the module already, adds nothing and is skipped.
/// So is one whose predicate is refused.
pub(crate) fn sequence(
    cx: &mut Context,
    most: usize,
    take: &mut dyn FnMut(&mut Context, Stage) -> bool,
) -> Result<bool, Stop> {
    let mut tables = Tables::new(Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?), Recording::On);
    let (mut builder, mut seen, mut settled) = (Builder::default(), FxHashSet::default(), Vec::new());
    (0..HEAD_START).try_for_each(|_| tables.next_round(cx))?;
    loop {
        let (heads, is_all) = heads(cx, &mut tables)?;
        for (atom, denial) in heads {
            if seen.contains(&atom) || builder.module.number(atom).is_some() {
                continue;
            }
            let (first, mut facts) = (builder.module.instances.len(), Vec::new());
            match denial {
                Some((rule, values)) if seen.insert(atom) => builder.add_denial(cx, &mut tables, rule, &values)?,
                _ => {
                    if let Required::Certain(fact) = builder.require(cx, &mut tables, atom)? {
                        facts.push(Reliance::Fact(fact));
                    }
                }
            }
            builder.close(cx, &mut tables)?;
            let module = &builder.module;
            let (rules, certain) = listed(cx, &tables, module, first..module.instances.len(), facts, &mut seen)?;
            settled.extend(certain);
            if rules.is_empty() {
                continue;
            }
            let (mut solver, mut models) = (Solver::new(module, Gaps::Lax, cx.budget)?, Vec::new());
            while models.len() <= most && solver.solve(&[], None)? == Solved::Model {
                let differences: Vec<_> =
                    module.numbers().map(|atom| Lit::new(atom, !solver.is_true(atom.positive()))).collect();
                let atoms = differences
                    .iter()
                    .filter(|literal| !literal.is_positive())
                    .map(|&literal| module.atom(literal.atom()));
                models.push(Model::shown(cx, &atoms.chain(settled.iter().copied()).collect::<Vec<_>>()));
                solver.require_one(&differences);
            }
            let has_more_models = models.len() > most;
            models.truncate(most);
            if !take(cx, Stage { atom, rules, models, has_more_models, gap: module.gap }) {
                return Ok(false);
            }
        }
        if is_all {
            return Ok(builder.module.gap.is_none() && cx.program.refused.is_empty());
        }
        tables.next_round(cx)?;
    }
}

/// The ground head atoms that this round reaches, and whether they are all.
fn heads(cx: &mut Context, tables: &mut Tables) -> Result<(Vec<Head>, bool), Stop> {
    let (mut found, mut is_all) = (Vec::<Head>::new(), true);
    let is_finite = cx.program.universe.is_finite();
    let terms = first_terms(cx, if is_finite { usize::MAX } else { tables.width() })?;
    let mut predicates: Vec<_> =
        cx.program.predicates().filter(|own| own.1.auxiliary.is_none()).map(|own| own.0).collect();
    predicates.sort();
    for predicate in predicates {
        let call = cx.terms.most_general(predicate);
        if cx.program.is_made_up(cx.terms, call) || cx.program.refused.contains_key(&predicate) {
            continue;
        }
        let Candidates { answers, quality } = tables.candidates(cx, call)?;
        is_all &= quality != Quality::Partial;
        for Candidate { atom: candidate, .. } in answers {
            let count = cx.terms.variable_bound(candidate);
            let base =
                if is_finite { terms.len() } else { (terms.len() as f64).powf(1.0 / f64::from(count.max(1))) as usize };
            is_all &= count == 0 || is_finite;
            for number in 0..base.saturating_pow(count) {
                cx.budget.tick()?;
                let values: Vec<_> =
                    (0..count).map(|place| terms[number / base.saturating_pow(place) % base]).collect();
                found.push((cx.terms.instantiate(candidate, &values), None));
            }
        }
    }
    let mut weights: Vec<_> = found.iter().map(|head| weight(cx, cx.terms.arguments(head.0))).collect();
    for (id, rule) in cx.program.denials() {
        let mut scratch = Builder::default();
        is_all &= scratch.add_source(cx, tables, id)?;
        for (_, record) in scratch.module.instances.iter().zip(&scratch.module.records).filter(|pair| !pair.0.is_gap) {
            found.push((denial_atom(cx.terms, rule.label, &record.values), Some((id, record.values.to_vec()))));
            weights.push(weight(cx, &record.values));
        }
    }
    let mut weighed: Vec<_> = weights.into_iter().zip(found).collect();
    weighed.sort_by_key(|pair| pair.0);
    Ok((weighed.into_iter().map(|pair| pair.1).collect(), is_all))
}

fn weight(cx: &Context, arguments: &[Term]) -> u32 {
    arguments.iter().map(|&argument| cx.terms.weight(argument)).max().unwrap_or(1)
}
