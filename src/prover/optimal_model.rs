//! The lines of a proof that confirm an optimal model: all its atoms, and why no smaller set would do.

use rustc_hash::FxHashMap;

use super::bench::Bench;
use super::whole_model::true_above;
use super::work::{UpwardState, Work};
use crate::budget::Limit;
use crate::ground::Outline;
use crate::program::{Context, Stop};
use crate::proof::{Line, reduct};
use crate::stable::{Exclusion, choose};
use crate::term::Term;

/// A stable model of the whole program.
pub(super) struct Listing {
    /// Without the facts, and without the auxiliary atoms that the checker can work out.
    atoms: Vec<Term>,
    outline: Outline,
}

impl Listing {
    /// From the `values` of a module that has all the sources. `None` unless the program can be instantiated whole.
    pub fn new(cx: &mut Context, work: &mut Work, values: &FxHashMap<Term, bool>) -> Result<Option<Self>, Stop> {
        let Work { upward: UpwardState::Adopted(grounder), bench: Bench { tables, .. }, .. } = work else {
            return Ok(None);
        };
        let predicates: Vec<_> = cx.program.own_rules().flat_map(|(_, rule)| rule.predicates(cx.terms)).collect();
        if !grounder.extend(cx, tables, &predicates, None)? {
            return Ok(None);
        }
        let outline = grounder.outline(cx, tables)?;
        let mut possible = Vec::new();
        for &predicate in &outline.whole {
            let call = cx.terms.most_general(predicate);
            possible.extend(tables.candidates(cx, call)?.answers.into_iter().map(|candidate| candidate.atom));
        }
        possible.extend(tables.disjuncts());
        possible.retain(|&atom| !cx.program.has_fact(cx.terms, atom));
        possible.sort_unstable();
        possible.dedup();
        Ok(true_above(cx, tables, values, possible)?.map(|atoms| Self { atoms, outline }))
    }

    /// Once the program has its bound. `None` where the checker would not confirm the model.
    pub fn lines(self, cx: &mut Context) -> Result<Option<Vec<Line>>, Limit> {
        let Self { atoms, outline: Outline { whole, orders } } = self;
        let auxiliary = whole.into_iter().filter(|&predicate| cx.program.auxiliary(predicate).is_some());
        let whole: Vec<_> =
            auxiliary.collect::<Vec<_>>().into_iter().map(|predicate| cx.terms.most_general(predicate)).collect();
        let reduct = match reduct(cx, &atoms, &whole, &orders.iter().cloned().collect()) {
            Ok(reduct) => reduct,
            Err(reason) => {
                cx.budget.poll()?;
                tracing::debug!(%reason, "the optimal model cannot be confirmed");
                return Ok(None);
            }
        };
        let orders = orders.into_iter().filter(|(_, order)| !order.is_sorted());
        let mut lines: Vec<_> = orders.map(|(rule, order)| Line::Order { rule, place: 0, bound: 0, order }).collect();
        lines.push(Line::Model(atoms, whole));
        if reduct.is_minimal {
            return Ok(Some(lines));
        }
        let mut open: Vec<_> = reduct.excluded.iter().flatten().map(|&(atom, _)| atom).collect();
        open.sort_unstable();
        open.dedup();
        let as_choice = |&(atom, value): &(Term, bool)| (open.partition_point(|&other| other < atom), value);
        let excluded: Vec<Vec<_>> =
            reduct.excluded.iter().map(|subset| subset.iter().map(as_choice).collect()).collect();
        let Err(refutation) = choose(open.len(), &excluded, cx.budget)? else { return Ok(None) };
        for exclusion in refutation {
            if let Exclusion::Derived(choices, _) = exclusion {
                let with_value = |wanted: bool| {
                    choices.iter().filter(|choice| choice.1 == wanted).map(|choice| open[choice.0]).collect()
                };
                lines.push(Line::Smaller(with_value(true), with_value(false)));
            }
        }
        Ok(Some(lines))
    }
}
