//! The findings that an answer or a countermodel rests on, for people to read.

use rustc_hash::FxHashMap;

use super::choices::{Excluded, Refutation};
use super::hypotheses::{Assumptions, atom_of, parameters_of};
use super::search::{Models, Solution};
use super::tables::{Ground, Tables};
use crate::program::{Context, Label, Literal, Stop};
use crate::regions::Region;
use crate::term::Term;

/// An account has no more findings than this.
const MOST_FINDINGS: usize = 2000;

/// Findings with their reasons. The reasons form a cycle only among bounds that an induction proves together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub findings: Vec<Finding>,
    pub roots: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub claim: Claim,
    /// Its pattern is a pair of an atom and the parameters, or for a contradiction just the parameters.
    pub region: Region,
    /// The literals that it assumes, over the region's variables.
    pub assumed: Vec<Literal>,
    pub rule: Option<Label>,
    pub reasons: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Claim {
    /// The atoms are true.
    Holds,
    /// Only those that lie in these regions can be.
    Within(Vec<Region>),
    /// No stable model has what it assumes.
    Contradiction,
}

struct Telling<'a> {
    tables: &'a Tables,
    account: Account,
    places: FxHashMap<Ground, usize>,
    /// The findings that lack their reasons, with the grounds for those.
    open: Vec<(usize, &'a [Ground])>,
}

impl Solution {
    /// Why no stable model has the target in a region of values for the query's variables.
    pub fn account_of_refutation(&self, cx: &mut Context, values: &Region) -> Result<Account, Stop> {
        let mut places = Vec::new();
        let mut rest = vec![values.clone()];
        for (region, place) in &self.refuted {
            let left = crate::regions::subtract(cx, &rest, [region])?;
            if std::mem::replace(&mut rest, left) != rest && !places.contains(place) {
                places.push(*place);
            }
        }
        if self.is_inconsistent {
            places = vec![self.refutations.len() - 1];
        }
        let mut telling = Telling::new(&self.tables);
        for place in places {
            telling.add_refutation(cx, &self.refutations[place]);
        }
        telling.finish(cx)
    }

    /// Why the query's atom is false in some models.
    pub fn account_of_models(&self, cx: &mut Context, models: &Models) -> Result<Account, Stop> {
        let mut telling = Telling::new(&self.tables);
        let root = models.bound.and_then(|bound| telling.add_ground(cx, Ground::Bound(bound)));
        telling.account.roots.extend(root);
        telling.finish(cx)
    }
}

impl<'a> Telling<'a> {
    fn new(tables: &'a Tables) -> Self {
        Self { tables, account: Account::default(), places: FxHashMap::default(), open: Vec::new() }
    }

    fn finish(mut self, cx: &mut Context) -> Result<Account, Stop> {
        let mut next = 0;
        while let Some(&(place, grounds)) = self.open.get(next) {
            next += 1;
            cx.budget.spend(64 + grounds.len())?;
            self.account.findings[place].reasons = grounds.iter().filter_map(|&it| self.add_ground(cx, it)).collect();
        }
        Ok(self.account)
    }

    /// Its conflicts are its reasons: between them they leave no way to choose.
    fn add_refutation(&mut self, cx: &mut Context, refutation: &'a Refutation) {
        for step in &refutation.steps {
            let Excluded::Conflict(conflict) = step else { continue };
            // Without a choice, all that it says is that the query is not false.
            if let ([only], None, 1) = (&conflict.reliance.grounds[..], &conflict.violation, refutation.steps.len()) {
                let place = self.add_ground(cx, *only);
                self.account.roots.extend(place);
                continue;
            }
            let assumed = self.literals(cx, &conflict.reliance.assumptions, conflict.region.pattern);
            let rule = conflict.violation.as_ref().map(|instances| cx.program.rule(instances.rule).label);
            let finding = Finding {
                claim: Claim::Contradiction,
                region: conflict.region.clone(),
                assumed,
                rule,
                reasons: Vec::new(),
            };
            let place = self.add(finding, &conflict.reliance.grounds);
            self.account.roots.push(place);
        }
    }

    /// A query of one atom says no more than that atom does.
    fn past_query(&self, cx: &Context, ground: Ground) -> Ground {
        let Ground::Row(row) = ground else { return ground };
        let Some(instances) = &self.tables.rows[row].reason else { return ground };
        let rule = cx.program.rule(instances.rule);
        match (rule.label.statement, &rule.body[..], &instances.reliance.grounds[..]) {
            (Label::QUERY, [Literal::Positive(_)], &[only]) => only,
            _ => ground,
        }
    }

    fn add_ground(&mut self, cx: &mut Context, ground: Ground) -> Option<usize> {
        let ground = self.past_query(cx, ground);
        if self.places.contains_key(&ground) || self.account.findings.len() >= MOST_FINDINGS {
            return self.places.get(&ground).copied();
        }
        let (claim, region, rule) = match ground {
            Ground::Row(row) => {
                let row = &self.tables.rows[row];
                let rule = row.reason.as_ref().map(|instances| cx.program.rule(instances.rule).label);
                (Claim::Holds, &row.region, rule.or_else(|| cx.program.label_of_fact(atom_of(cx.terms, &row.region))))
            }
            Ground::Bound(bound) => {
                let bound = &self.tables.bounds[bound];
                (Claim::Within(bound.regions.clone()), &bound.call, None)
            }
            Ground::Element(_) | Ground::Range(_) => return None,
        };
        let reliance = self.tables.reliance(ground);
        let parameters = parameters_of(cx.terms, region);
        let assumed = reliance.map(|it| self.literals(cx, &it.assumptions, parameters)).unwrap_or_default();
        let finding = Finding { claim, region: region.clone(), assumed, rule, reasons: Vec::new() };
        let place = self.add(finding, reliance.map_or(&[], |reliance| &reliance.grounds));
        self.places.insert(ground, place);
        Some(place)
    }

    fn add(&mut self, finding: Finding, grounds: &'a [Ground]) -> usize {
        self.open.push((self.account.findings.len(), grounds));
        self.account.findings.push(finding);
        self.account.findings.len() - 1
    }

    /// A block has no literal.
    fn literals(&self, cx: &mut Context, assumptions: &Assumptions, parameters: Term) -> Vec<Literal> {
        let values = cx.terms.arguments(parameters).to_vec();
        let literal = |(id, is_true): (usize, bool)| {
            Some(Literal::signed(cx.terms.instantiate(self.tables.hypotheses.all[id].atom?, &values), is_true))
        };
        assumptions.iter().filter_map(literal).collect()
    }
}
