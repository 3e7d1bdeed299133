//! A threshold in a join. Its elements are listed, and the goal is cut by where each is certain and where it is possible.
//! In each piece the threshold is then a comparison of a number with the bound.

use super::hypotheses::parameters_of;
use super::join::{Callee, Goal, Item, Join, Mode, VALUES};
use super::tables::{Ground, Hindrance, Reliance, TableId};
use crate::conditions::Outlook;
use crate::program::{Aggregate, Context, Stop};
use crate::regions::{Region, partition};
use crate::term::Term;

/// A part of a goal's region, with the truth of each element so far.
struct Piece {
    /// Its pattern is the pair of the goal's, and the tuple of the elements.
    region: Region,
    truths: Vec<Option<bool>>,
}

impl<C: Callee> Join<'_, C> {
    pub fn threshold(
        &mut self,
        cx: &mut Context,
        mut goal: Goal,
        aggregate: Aggregate,
        bound: (Term, bool),
    ) -> Result<(), Stop> {
        let aggregate = Aggregate { key: goal.instances.term(cx, aggregate.key), ..aggregate };
        let mut reliance = Reliance::default();
        let Some(listed) = self.elements(cx, &goal, aggregate, &mut reliance)? else {
            let hindrance = Hindrance::Uncounted(goal.instances.rule);
            self.leave_undecided(goal, hindrance);
            return Ok(());
        };
        let elements: Vec<_> = listed.iter().map(|&(element, _)| element).collect();
        let tuple = cx.terms.tuple(&elements);
        let region = goal.instances.region.over(cx.terms.tuple(&[goal.instances.region.pattern, tuple]));
        let mut pieces = vec![Piece { region, truths: Vec::new() }];
        for &(_, table) in &listed {
            for piece in std::mem::take(&mut pieces) {
                self.cut(cx, piece, table, &mut reliance, &mut pieces)?;
            }
        }
        let (outlook, relying) = match self.mode {
            Mode::Certain => (Outlook::Worst, &mut goal.instances.reliance),
            Mode::Possible => (Outlook::Best, &mut self.exclusions),
        };
        for ground in reliance.grounds {
            self.callee.tables().rely(relying, ground);
        }
        for Piece { region, truths } in pieces {
            let known: Vec<_> = elements.iter().copied().zip(truths).collect();
            let mut next = goal.within(region.over(cx.terms.arguments(region.pattern)[0]));
            match aggregate.tally(cx.terms, bound, &known, outlook) {
                Some(comparison) => {
                    next.left.push(Item::Literal(comparison));
                    self.next.push(next);
                }
                None => self.leave_undecided(next, Hindrance::Nonlinear(goal.instances.rule)),
            }
        }
        Ok(())
    }

    /// The elements that can be true, each with its table. They have no variables but those of the key.
    fn elements(
        &mut self,
        cx: &mut Context,
        goal: &Goal,
        aggregate: Aggregate,
        reliance: &mut Reliance,
    ) -> Result<Option<Vec<(Term, TableId)>>, Stop> {
        let region = &goal.instances.region;
        let mut listed = Vec::<(Term, TableId)>::new();
        for &head in cx.program.predicate(aggregate.elements).map_or(&[][..], |elements| elements.heads.rows()) {
            let head = cx.terms.shift(head, region.fresh(cx));
            let Some(matching) = cx.terms.matching(cx.terms.arguments(head)[0], aggregate.key) else { return Ok(None) };
            let head = matching.apply(cx.terms, head);
            let table = self.table(cx, region, head, true)?;
            let tables = &*self.callee.tables();
            self.is_loose |= tables.tables[table].is_loose;
            tables.rely_on_bound(reliance, table);
            let shared = cx.terms.unknowns(&[aggregate.key]);
            let mut local = cx.terms.unknowns(&[head]);
            local.retain(|variable| !shared.contains(variable));
            let local = cx.terms.tuple(&local);
            let focus = cx.terms.tuple(&[head, parameters_of(cx.terms, region)]);
            let with_local = region.over(cx.terms.tuple(&[local, region.pattern]));
            for answer in tables.possible(table) {
                let Some(common) = with_local.meet(cx, focus, answer)? else { continue };
                let Some(choices) = common.values(cx, cx.terms.arguments(common.pattern)[0], VALUES)? else {
                    return Ok(None);
                };
                for choice in choices {
                    let element = cx.terms.matching(local, choice).unwrap_or_default().apply(cx.terms, head);
                    listed.push((element, table));
                }
            }
        }
        listed.sort_unstable();
        listed.dedup_by_key(|entry| entry.0);
        let elements: Vec<_> = listed.iter().map(|entry| entry.0).collect();
        let subtracts = aggregate.recursive && elements.iter().any(|&element| aggregate.addend(cx.terms, element) < 0);
        if subtracts || !aggregate.can_tally(cx, &elements)? {
            return Ok(None);
        }
        for element in elements {
            let ground = Ground::Element(cx.terms.canonical(element));
            self.callee.tables().rely(reliance, ground);
        }
        Ok(Some(listed))
    }

    /// Cuts a piece by its next element.
    fn cut(
        &mut self,
        cx: &mut Context,
        piece: Piece,
        table: TableId,
        reliance: &mut Reliance,
        pieces: &mut Vec<Piece>,
    ) -> Result<(), Stop> {
        let tables = &*self.callee.tables();
        let focus = |cx: &mut Context, region: &Region| {
            let &[instances, elements] = cx.terms.arguments(region.pattern) else { return region.pattern };
            cx.terms.tuple(&[cx.terms.arguments(elements)[piece.truths.len()], cx.terms.arguments(instances)[1]])
        };
        cx.budget.spend(piece.truths.len() / 8)?;
        let mut add = |region, truth| pieces.push(Piece { region, truths: [&piece.truths[..], &[truth]].concat() });
        let element = focus(cx, &piece.region);
        let by_rows = partition(cx, &piece.region, element, tables.certain(table))?;
        for (region, place) in by_rows.inside {
            tables.rely(reliance, Ground::Row(tables.tables[table].rows[place]));
            add(region, Some(true));
        }
        for region in by_rows.outside {
            let element = focus(cx, &region);
            let by_bound = partition(cx, &region, element, tables.possible(table))?;
            by_bound.inside.into_iter().for_each(|(region, _)| add(region, None));
            by_bound.outside.into_iter().for_each(|region| add(region, Some(false)));
        }
        Ok(())
    }
}
