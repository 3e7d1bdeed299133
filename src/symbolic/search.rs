//! Covers the values of the query's variables with regions: those at which no stable model has the target, and those at
//! which some model does.
//!
//! The target is that the query's atom is false, or for a credulous query that it is true.

use std::rc::Rc;

use super::choices::{Choices, Chosen, Excluded, Refutation};
use super::hypotheses::{Assumption, parameters_of, variables};
use super::tables::{BoundId, Hindrance, Tables};
use crate::analysis::Dependencies;
use crate::program::{Context, RuleId, Stop};
use crate::regions::{Region, partition, subtract};
use crate::term::{Functor, Term};

/// After this many regions that stay undecided, the rest is left too.
const FAILURES: usize = 8;

pub(crate) struct Question {
    /// The query's atom over its variables.
    pub atom: Term,
    pub is_credulous: bool,
    /// One model settles it, as for a `forall`.
    pub ends_at_model: bool,
    /// The rules that could make the program inconsistent.
    pub sources: Vec<RuleId>,
    /// Predicates whose atoms are taken to be all true or all false, whatever their rules say.
    pub overrides: Vec<(Functor, bool)>,
    /// How far a recursion may go.
    pub width: usize,
}

/// For each value of the parameters in some regions, a stable model that has the target.
pub(crate) struct Models {
    /// Over the query's variables.
    pub regions: Vec<Region>,
    /// Over all the parameters.
    parameters: Vec<Region>,
    /// Some atoms that the tables alone leave open, with their truth here.
    atoms: Vec<(Region, bool)>,
    /// The sources of inconsistency that they satisfy.
    pub sources: Vec<RuleId>,
    /// Outside it the query's atom is false here.
    pub(super) bound: Option<BoundId>,
}

/// What a search has found. The patterns of its regions are tuples of values for the query's variables.
pub(crate) struct Solution {
    question: Question,
    pub(super) tables: Tables,
    pub(super) refutations: Vec<Refutation>,
    /// Each with the place of its refutation.
    pub(super) refuted: Vec<(Region, usize)>,
    pub models: Vec<Models>,
    /// Whether the program has no stable model. The last refutation then shows that.
    pub is_inconsistent: bool,
    /// Whether the query is false in every stable model, outside what has been refuted.
    pub is_false_elsewhere: bool,
    /// What is left to decide, and what has been given up on.
    open: Vec<Region>,
    undecided: Vec<Region>,
}

/// What came of one point.
enum Decided {
    Refuted(Refutation),
    Model(Models),
    /// Over all the parameters: where there are doubts that no hypothesis settles.
    Stuck(Vec<Region>),
}

impl Solution {
    pub fn new(cx: &mut Context, graph: Rc<Dependencies>, question: Question) -> Self {
        let mut tables = Tables::new(cx, graph, question.width);
        tables.overrides.clone_from(&question.overrides);
        let all = Region::whole(variables(cx.terms, 0, cx.terms.arguments(question.atom).len()));
        Self {
            question,
            tables,
            refutations: Vec::new(),
            refuted: Vec::new(),
            models: Vec::new(),
            is_inconsistent: false,
            is_false_elsewhere: false,
            open: vec![all],
            undecided: Vec::new(),
        }
    }

    pub fn is_complete(&self) -> bool {
        let is_settled = self.question.ends_at_model && !self.models.is_empty();
        self.is_inconsistent || is_settled || self.open.is_empty() && self.undecided.is_empty()
    }

    /// Makes it claim nothing more, since what it has found could not all be handed over.
    pub fn withdraw(&mut self) {
        (self.is_inconsistent, self.is_false_elsewhere) = (false, false);
        self.models.clear();
        self.undecided.push(Region::whole(self.question.atom));
    }

    pub fn hindrances(&self) -> &[Hindrance] {
        &self.tables.hindrances
    }

    /// Where no stable model has the target.
    pub fn refuted(&self) -> impl Iterator<Item = &Region> {
        self.refuted.iter().map(|(region, _)| region)
    }

    /// Searches on to the end. What has been found stands even if a limit comes first.
    pub fn search(&mut self, cx: &mut Context) -> Result<(), Stop> {
        match self.cover(cx) {
            Err(Stop::Effort) => {
                self.tables.hinder(Hindrance::Size(self.tables.last_rule));
                Ok(())
            }
            result => result,
        }
    }

    fn cover(&mut self, cx: &mut Context) -> Result<(), Stop> {
        let mut choices = Choices::new(cx, &mut self.tables, self.question.atom, self.question.is_credulous);
        self.refute_by_tables(cx, choices.target)?;
        // A plain contradiction is looked for even where the tables have left nothing to decide.
        if self.open.is_empty() {
            return self.look_for_contradiction(cx);
        }
        let mut failures = 0;
        while let Some(region) = self.open.first().filter(|_| !self.is_complete() && failures < FAILURES) {
            let point = region.sample(cx)?;
            choices.move_to(cx, &mut self.tables, point);
            match self.decide(cx, &mut choices)? {
                Decided::Refuted(refutation) => self.add_refutation(cx, refutation, Some(point))?,
                Decided::Model(models) => {
                    self.open = subtract(cx, &self.open, &models.regions)?;
                    self.models.push(models);
                }
                Decided::Stuck(doubtful) => {
                    let mut regions = vec![Region::whole(point)];
                    for region in doubtful {
                        regions.extend(self.own_values(cx, &region)?);
                    }
                    self.open = subtract(cx, &self.open, &regions)?;
                    self.undecided.extend(regions);
                    failures += 1;
                }
            }
        }
        // A later model or refutation may have reached them.
        let settled =
            self.refuted.iter().map(|(region, _)| region).chain(self.models.iter().flat_map(|it| &it.regions));
        self.undecided = subtract(cx, &self.undecided, settled)?;
        Ok(())
    }

    /// Takes all that follows without a hypothesis.
    fn refute_by_tables(&mut self, cx: &mut Context, target: Assumption) -> Result<(), Stop> {
        for conflict in self.tables.conflicts(cx, &[target], &[])? {
            let refutation = Refutation { region: conflict.region.clone(), steps: vec![Excluded::Conflict(conflict)] };
            self.add_refutation(cx, refutation, None)?;
        }
        let query = self.tables.hypotheses.all[target.0].region.clone();
        let is_settled = self.tables.open_atoms(cx, &query)?.is_empty();
        self.is_false_elsewhere = is_settled && !self.question.is_credulous;
        Ok(())
    }

    fn look_for_contradiction(&mut self, cx: &mut Context) -> Result<(), Stop> {
        match self.tables.conflicts(cx, &[], &self.question.sources)?.into_iter().next() {
            Some(conflict) => {
                let refutation =
                    Refutation { region: conflict.region.clone(), steps: vec![Excluded::Conflict(conflict)] };
                self.add_refutation(cx, refutation, None)
            }
            None => Ok(()),
        }
    }

    fn add_refutation(&mut self, cx: &mut Context, refutation: Refutation, point: Option<Term>) -> Result<(), Stop> {
        let mut regions = self.own_values(cx, &refutation.region)?;
        // A projection that is not exact can have lost the point.
        regions.extend(point.filter(|&point| !regions.iter().any(|it| it.contains(cx, point))).map(Region::whole));
        self.open = subtract(cx, &self.open, &regions)?;
        self.is_inconsistent = refutation.is_by_contradiction();
        self.refuted.extend(regions.into_iter().map(|region| (region, self.refutations.len())));
        self.refutations.push(refutation);
        Ok(())
    }

    /// The values that a region over all the parameters gives the query's variables.
    fn own_values(&self, cx: &mut Context, parameters: &Region) -> Result<Vec<Region>, Stop> {
        let own = cx.terms.arguments(parameters.pattern)[..cx.terms.arguments(self.question.atom).len()].to_vec();
        let own = cx.terms.tuple(&own);
        Ok(parameters.project(cx, own)?.exact)
    }

    fn decide(&mut self, cx: &mut Context, choices: &mut Choices) -> Result<Decided, Stop> {
        let sources = self.question.sources.clone();
        let mut doubtful = Vec::new();
        let mut refinements = 0;
        loop {
            let mut assumptions = match choices.choose(cx, &self.tables)? {
                Chosen::Values(assumptions) => assumptions,
                Chosen::Refuted(refutation) => return Ok(Decided::Refuted(refutation)),
                Chosen::Blocked(blocks) if refinements < self.question.width / 8 => {
                    refinements += 1;
                    choices.refine(cx, &mut self.tables, &blocks)?;
                    continue;
                }
                Chosen::Blocked(blocks) => {
                    let definition = cx.program.predicate(self.tables.hypotheses.predicate(cx.terms, blocks[0]));
                    for &(rule, _) in definition.iter().filter_map(|definition| definition.rules.first()) {
                        self.tables.hinder(Hindrance::Choices(rule));
                    }
                    return Ok(Decided::Stuck(doubtful));
                }
            };
            self.tables.assume(cx, &assumptions);
            tracing::trace!(hypotheses = assumptions.len(), steps = cx.budget.steps(), "a choice");
            // The query's own tables can be endless under values that the rest rules out.
            let conflicts = self.tables.conflicts(cx, &assumptions, &sources)?;
            if choices.learn(cx, &conflicts) {
                continue;
            }
            let conflicts = self.tables.conflicts(cx, &[choices.target], &[])?;
            if choices.learn(cx, &conflicts) {
                continue;
            }
            assumptions.push(choices.target);
            let point = cx.terms.tuple(&choices.point);
            let doubts = self.tables.doubts(cx, &assumptions, &sources)?;
            doubtful = doubts.parameters(cx)?;
            if !doubtful.iter().any(|region| region.contains(cx, point)) {
                return self.models(cx, choices, &doubtful).map(Decided::Model);
            }
            let relevant = self.tables.relevant(cx, &doubts, point)?;
            if relevant.choices.is_empty() {
                return Ok(Decided::Stuck(doubtful));
            }
            choices.show(cx, relevant.visited);
            choices.add(cx, &mut self.tables, &relevant.choices)?;
        }
    }

    /// The assumptions in force fix a model at all the parameters outside these regions.
    fn models(&mut self, cx: &mut Context, choices: &Choices, failing: &[Region]) -> Result<Models, Stop> {
        let count = choices.point.len();
        let mut parameters = Vec::new();
        for region in &self.open {
            let own = cx.terms.arguments(region.pattern).to_vec();
            let all: Vec<_> = own.into_iter().chain((region.fresh(cx)..).map(Term::variable)).take(count).collect();
            parameters.push(region.over(cx.terms.tuple(&all)));
        }
        let parameters = subtract(cx, &parameters, failing)?;
        let mut regions = Vec::new();
        for region in &parameters {
            regions.extend(self.own_values(cx, region)?);
        }
        let point = cx.terms.tuple(&choices.point[..cx.terms.arguments(self.question.atom).len()]);
        if !regions.iter().any(|region| region.contains(cx, point)) {
            regions.push(Region::whole(point));
        }
        let mut atoms = Vec::new();
        for region in &choices.shown {
            let table = self.tables.table_for(cx, region)?;
            let certain = partition(cx, region, region.pattern, self.tables.certain(table))?.inside;
            let impossible = partition(cx, region, region.pattern, self.tables.possible(table))?.outside;
            atoms.extend(certain.into_iter().map(|(piece, _)| (piece, true)));
            atoms.extend(impossible.into_iter().map(|piece| (piece, false)));
        }
        let query = self.tables.hypotheses.all[choices.target.0].region.clone();
        let table = self.tables.table_for(cx, &query)?;
        Ok(Models {
            regions,
            parameters,
            atoms,
            sources: self.question.sources.clone(),
            bound: self.tables.tables[table].bound,
        })
    }
}

impl Models {
    /// Some atoms of the model for these values of the query's variables, each with its truth. Where infinitely many are
    /// alike, one stands for them.
    pub fn atoms_at(&self, cx: &mut Context, values: Term) -> Result<Vec<(Term, bool)>, Stop> {
        let mut atoms = Vec::new();
        for parameters in &self.parameters {
            let own = cx.terms.arguments(parameters.pattern)[..cx.terms.arguments(values).len()].to_vec();
            let own = cx.terms.tuple(&own);
            let Some(here) = parameters.meet(cx, own, &Region::whole(values))? else { continue };
            let point = Region::whole(here.sample(cx)?);
            for (region, is_true) in &self.atoms {
                if let Some(at_point) = region.meet(cx, parameters_of(cx.terms, region), &point)? {
                    let sample = at_point.sample(cx)?;
                    atoms.push((cx.terms.arguments(sample)[0], *is_true));
                }
            }
            break;
        }
        atoms.sort_unstable();
        atoms.dedup();
        Ok(atoms)
    }
}
