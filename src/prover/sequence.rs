//! The paper's module sequence, one ground head atom at a time, with the stable models of each module.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::evidence::RuleInstance;
use super::kernel::Listing;
use super::model::shown;
use crate::analysis::Dependencies;
use crate::calculus::denial_atom;
use crate::ground::{Builder, Lit, Quality, Recording, Reliance, Required, Tables, first_terms, tuples};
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

/// A ground head atom.
struct Head {
    atom: Term,
    weight: u32,
    /// For a denial, the instance that it is the head of.
    denial: Option<(RuleId, Vec<Term>)>,
}

/// The ground head atoms that one round reaches, lightest first.
struct Heads {
    heads: Vec<Head>,
    are_all: bool,
}

struct Sequence {
    tables: Tables,
    builder: Builder,
    listing: Listing,
}

/// Hands on each module until `take` breaks, with up to `most` models. Gives whether the last was the whole program.
///
/// Head atoms come lightest first. One that cannot be true, or that is in the module already, adds nothing and is
/// skipped. So is one whose predicate is refused.
pub(crate) fn sequence(
    cx: &mut Context,
    most: usize,
    take: &mut dyn FnMut(&mut Context, Stage) -> ControlFlow<()>,
) -> Result<bool, Stop> {
    let graph = Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?);
    let tables = Tables::new(graph, Recording::On);
    let mut sequence = Sequence { tables, builder: Builder::default(), listing: Listing::default() };
    for _ in 0..HEAD_START {
        sequence.tables.next_round(cx)?;
    }
    loop {
        let Heads { heads, are_all } = Heads::new(cx, &mut sequence.tables)?;
        for head in heads {
            let atom = head.atom;
            let rules = sequence.add(cx, head)?;
            if rules.is_empty() {
                continue;
            }
            let mut models = sequence.models(cx, most.saturating_add(1))?;
            let has_more_models = models.len() > most;
            models.truncate(most);
            if take(cx, Stage { atom, rules, models, has_more_models, gap: sequence.builder.module.gap }).is_break() {
                return Ok(false);
            }
        }
        if are_all {
            return Ok(sequence.builder.module.gap.is_none() && cx.program.refused.is_empty());
        }
        sequence.tables.next_round(cx)?;
    }
}

impl Sequence {
    /// Adds the rules that a head atom depends on, and gives those that are new.
    fn add(&mut self, cx: &mut Context, Head { atom, denial, .. }: Head) -> Result<Vec<RuleInstance>, Stop> {
        if self.listing.seen.contains(&atom) || self.builder.module.number(atom).is_some() {
            return Ok(Vec::new());
        }
        let first = self.builder.module.instances.len();
        let mut relied_on = Vec::new();
        if let Some((rule, values)) = denial {
            self.listing.seen.insert(atom);
            self.builder.add_denial(cx, &mut self.tables, rule, &values)?;
        } else if let Required::Certain(fact) = self.builder.require(cx, &mut self.tables, atom)? {
            relied_on.push(Reliance::Fact(fact));
        }
        self.builder.close(cx, &mut self.tables)?;
        let module = &self.builder.module;
        self.listing.instances(cx, &self.tables, module, first..module.instances.len(), relied_on)
    }

    /// At most `most` stable models of the module so far.
    fn models(&self, cx: &Context, most: usize) -> Result<Vec<Vec<Term>>, Stop> {
        let module = &self.builder.module;
        let mut solver = Solver::new(module, Gaps::Lax, Recording::Off, cx.budget)?;
        let mut models = Vec::new();
        while models.len() < most && solver.solve(&[], None)? == Solved::Model {
            let mut true_atoms = self.listing.settled.clone();
            let mut differences = Vec::new();
            for atom in module.numbers() {
                let is_true = solver.is_true(atom.positive());
                differences.push(Lit::new(atom, !is_true));
                if is_true {
                    true_atoms.push(module.atom(atom));
                }
            }
            models.push(shown(cx, &true_atoms));
            solver.require_one(&differences);
        }
        Ok(models)
    }
}

impl Heads {
    fn new(cx: &mut Context, tables: &mut Tables) -> Result<Self, Stop> {
        let mut found = Self { heads: Vec::new(), are_all: true };
        let count = if cx.program.universe.is_finite() { usize::MAX } else { tables.width() };
        let terms = first_terms(cx, count)?;
        let written = cx.program.predicates().filter(|(_, definition)| definition.auxiliary.is_none());
        let mut predicates: Vec<_> = written.map(|(predicate, _)| predicate).collect();
        predicates.sort();
        for predicate in predicates {
            let call = cx.terms.most_general(predicate);
            if cx.program.is_made_up(cx.terms, call) || cx.program.refused.contains_key(&predicate) {
                continue;
            }
            let candidates = tables.candidates(cx, call)?;
            found.are_all &= candidates.quality != Quality::Partial;
            for candidate in candidates.answers {
                found.add_instances(cx, candidate.atom, &terms)?;
            }
        }
        for (denial, _) in cx.program.denials() {
            found.add_denial(cx, tables, denial)?;
        }
        found.heads.sort_by_key(|head| head.weight);
        Ok(found)
    }

    /// The instances of a canonical atom over a finite universe, and otherwise about as many as there are `terms`.
    fn add_instances(&mut self, cx: &mut Context, atom: Term, terms: &[Term]) -> Result<(), Stop> {
        let variables = cx.terms.variable_bound(atom);
        let mut base = terms.len();
        if variables > 0 && !cx.program.universe.is_finite() {
            base = (terms.len() as f64).powf(1.0 / f64::from(variables)) as usize;
            self.are_all = false;
        }
        for values in tuples(&terms[..base], variables) {
            cx.budget.tick()?;
            let instance = cx.terms.instantiate(atom, &values);
            self.heads.push(Head { atom: instance, weight: weight(cx, cx.terms.arguments(instance)), denial: None });
        }
        Ok(())
    }

    fn add_denial(&mut self, cx: &mut Context, tables: &mut Tables, denial: RuleId) -> Result<(), Stop> {
        let mut scratch = Builder::default();
        self.are_all &= scratch.add_source(cx, tables, denial)?;
        for (instance, record) in scratch.module.instances.iter().zip(&scratch.module.records) {
            if !instance.is_gap {
                let atom = denial_atom(cx.terms, cx.program.rule(denial).label, &record.values);
                let denial = Some((denial, record.values.to_vec()));
                self.heads.push(Head { atom, weight: weight(cx, &record.values), denial });
            }
        }
        Ok(())
    }
}

fn weight(cx: &Context, arguments: &[Term]) -> u32 {
    arguments.iter().map(|&argument| cx.terms.weight(argument)).max().unwrap_or(1)
}
