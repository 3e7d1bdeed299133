//! The relevant module of an atom: the rule instances that SLD resolution can use for it. Negation is not looked into.
//!
//! What cannot be listed is left out of a body, and an atom beyond the bounds counts as a fact. So each support for the
//! atom contains one that the module gives, and whatever contradicts all of those is a counter-support.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Dependencies;
use crate::graph::Lists;
use crate::ground::{Quality, Recording, Reliance, Tables};
use crate::program::{Context, Label, Literal, Oracle, Partial, Stop, join};
use crate::term::{Term, Terms};

/// The parameters from this one on stand for the variables of the atom. Those of a case lie below.
const FIRST_STAND_IN: u32 = 1 << 29;
/// How many atoms a module may have at the least reach.
const ATOMS: usize = 320;
/// An atom with parameters is walked through whenever it is unified. It counts once more for this many symbols.
const SYMBOLS_PER_ATOM: usize = 4;

/// A counter-support, or the atoms under `not` in a support.
pub(crate) type AtomSet = BTreeSet<Term>;

/// How far to go for a module: the number of times that the bounds are widened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Reach(pub u32);

impl Reach {
    /// An amount of work that is `least` at first, and grows with the reach.
    pub fn scale(self, least: usize) -> usize {
        least.saturating_mul(4usize.saturating_pow(self.0))
    }
}

/// How well a module gives the supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    Whole,
    /// It leaves out an aggregate, a disjunction, or a literal that nothing binds.
    Inexact,
    /// It was cut off, and a greater reach may find more.
    Cut,
}

pub(super) struct Instance {
    pub label: Label,
    /// The head and the positive body, by the numbers of the atoms.
    pub head: usize,
    pub positive: Vec<usize>,
    pub negative: Vec<Term>,
}

pub(crate) struct RelevantModule {
    /// The first is the atom in question, with a parameter standing in for each variable.
    pub(super) atoms: Vec<Term>,
    /// Sorted by their heads.
    pub(super) instances: Vec<Instance>,
    /// For each atom, the instances that have it in their positive body.
    pub(super) uses: Lists<usize>,
    pub extent: Extent,
    /// The instances of the atom that have other rule instances, since more heads unify with them. They are canonical.
    pub exceptions: Vec<Term>,
    /// The tables by which instances were left out.
    pub reliances: Vec<Reliance>,
}

impl RelevantModule {
    /// For a canonical atom. Also gives the tables that it was built from.
    pub fn new(
        cx: &mut Context,
        graph: &Rc<Dependencies>,
        atom: Term,
        reach: Reach,
        recording: Recording,
    ) -> Result<(Self, Tables), Stop> {
        let cx = &mut Context::new(cx.terms, cx.program, cx.budget);
        let mut tables = Tables::new(graph.clone(), recording);
        tables.ignores_negation = true;
        let frozen = stand_in(cx.terms, atom);
        let mut round = Reach(0);
        loop {
            let mut module = Collector::collect(cx, &mut tables, frozen, round.scale(ATOMS))?;
            if module.extent != Extent::Cut || round == reach {
                module.exceptions = exceptions(cx, frozen)?;
                return Ok((module, tables));
            }
            tables.next_round(cx)?;
            round.0 += 1;
        }
    }

    /// The module of an atom of which nothing is known, so that it has no counter-support.
    pub(super) fn unexplored(terms: &mut Terms, atom: Term, extent: Extent) -> Self {
        Self {
            atoms: vec![stand_in(terms, atom)],
            instances: vec![Instance::fact(Label::default(), 0)],
            uses: Lists::new(1, &[]),
            extent,
            exceptions: Vec::new(),
            reliances: Vec::new(),
        }
    }

    /// The atom in question, with a parameter standing in for each variable.
    pub fn atom(&self) -> Term {
        self.atoms[0]
    }

    pub(super) fn instances_for(&self, head: usize) -> &[Instance] {
        let first = self.instances.partition_point(|instance| instance.head < head);
        let end = self.instances.partition_point(|instance| instance.head <= head);
        &self.instances[first..end]
    }

    /// At most `most` supports: the last goals of the acyclic SLD derivations for the atom.
    pub fn supports(&self, cx: &Context, most: usize) -> Result<Vec<AtomSet>, Stop> {
        /// An atom to be resolved. `parent` is the place in `resolved` of the atom whose rule brought it in.
        #[derive(Clone, Copy)]
        struct Subgoal {
            atom: usize,
            parent: Option<usize>,
        }
        let mut supports = Vec::new();
        let mut resolved = Vec::<Subgoal>::new();
        let mut goals = vec![(vec![Subgoal { atom: 0, parent: None }], AtomSet::new())];
        while supports.len() < most
            && let Some((mut positive, negative)) = goals.pop()
        {
            cx.budget.spend(self.instances.len())?;
            let Some(selected) = positive.pop() else {
                if !supports.contains(&negative) {
                    supports.push(negative);
                }
                continue;
            };
            let mut ancestors = std::iter::successors(selected.parent, |&place| resolved[place].parent);
            if ancestors.any(|place| resolved[place].atom == selected.atom) {
                continue;
            }
            let parent = Some(resolved.len());
            resolved.push(selected);
            for instance in self.instances_for(selected.atom).iter().rev() {
                let mut positive = positive.clone();
                positive.extend(instance.positive.iter().map(|&atom| Subgoal { atom, parent }));
                let mut negative = negative.clone();
                negative.extend(&instance.negative);
                goals.push((positive, negative));
            }
        }
        Ok(supports)
    }
}

impl Instance {
    fn fact(label: Label, head: usize) -> Self {
        Self { label, head, positive: Vec::new(), negative: Vec::new() }
    }
}

fn stand_in(terms: &mut Terms, atom: Term) -> Term {
    terms.map_unknowns(atom, |unknown| match unknown.as_variable() {
        Some(number) => Term::parameter(FIRST_STAND_IN + number),
        None => unknown,
    })
}

/// The term with the variables from `first` on in place of the parameters that stood in for variables.
pub(super) fn thaw(terms: &mut Terms, term: Term, first: u32) -> Term {
    terms.map_unknowns(term, |unknown| match unknown.as_parameter() {
        Some(number) if number >= FIRST_STAND_IN => Term::variable(first + (number - FIRST_STAND_IN)),
        _ => unknown,
    })
}

/// What the near misses make of the atom. One that binds a parameter of the case is an exception of the case instead.
fn exceptions(cx: &mut Context, frozen: Term) -> Result<Vec<Term>, Stop> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    for near_miss in &cx.near_misses {
        cx.budget.tick()?;
        let mut bound = near_miss.bindings().filter_map(|(unknown, _)| unknown.as_parameter());
        if bound.any(|number| number < FIRST_STAND_IN) {
            continue;
        }
        let narrowed = near_miss.apply(cx.terms, frozen);
        let first_unused = cx.terms.variable_bound(narrowed);
        let thawed = thaw(cx.terms, narrowed, first_unused);
        let exception = cx.terms.canonical(thawed);
        if seen.insert(exception) {
            found.push(exception);
        }
    }
    Ok(found)
}

/// Gathers the instances for one atom after another.
struct Collector<'a> {
    tables: &'a mut Tables,
    atoms: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
    instances: Vec<Instance>,
    extent: Extent,
    reliances: Vec<Reliance>,
    /// The number of the atom whose instances are being gathered.
    head: usize,
}

impl<'a> Collector<'a> {
    fn collect(cx: &mut Context, tables: &'a mut Tables, atom: Term, most: usize) -> Result<RelevantModule, Stop> {
        let mut collector = Self {
            tables,
            atoms: vec![atom],
            numbers: FxHashMap::from_iter([(atom, 0)]),
            instances: Vec::new(),
            extent: Extent::Whole,
            reliances: Vec::new(),
            head: 0,
        };
        let mut count = 0;
        while let Some(&atom) = collector.atoms.get(collector.head) {
            if count < most {
                let symbols = if cx.terms.is_ground(atom) { 0 } else { cx.terms.weight(atom) as usize };
                cx.budget.spend(symbols.min(most.saturating_mul(SYMBOLS_PER_ATOM)))?;
                count += 1 + symbols / SYMBOLS_PER_ATOM;
                collector.define(cx, atom)?;
            } else {
                collector.extent = Extent::Cut;
                collector.instances.push(Instance::fact(Label::default(), collector.head));
            }
            collector.head += 1;
        }
        let Self { atoms, instances, extent, reliances, .. } = collector;
        let mut uses = Vec::new();
        for (number, instance) in instances.iter().enumerate() {
            uses.extend(instance.positive.iter().map(|&atom| (atom as u32, number)));
        }
        let uses = Lists::new(atoms.len(), &uses);
        Ok(RelevantModule { atoms, instances, uses, extent, exceptions: Vec::new(), reliances })
    }

    fn define(&mut self, cx: &mut Context, atom: Term) -> Result<(), Stop> {
        if !cx.facts(atom).is_empty() {
            self.instances.push(Instance::fact(Label::default(), self.head));
        }
        for row in Tables::rows(cx, atom) {
            if let Some((start, _)) = self.tables.start(cx, atom, row) {
                join(cx, start, self)?;
            }
        }
        Ok(())
    }

    fn number(&mut self, atom: Term) -> usize {
        *self.numbers.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() - 1
        })
    }
}

impl Oracle for Collector<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let candidates = self.tables.candidates(cx, call)?;
        if candidates.quality == Quality::Partial {
            // An atom without variables is looked into in its turn.
            if cx.terms.has_variable(call) {
                self.extent = Extent::Cut;
            }
            return Ok(None);
        }
        self.reliances.extend(candidates.table.map(Reliance::Table));
        Ok(Some(candidates.answers.into_iter().map(|candidate| candidate.atom).collect()))
    }

    fn is_true(&mut self, _: &mut Context, _: Term) -> Result<bool, Stop> {
        Ok(false)
    }

    fn complete(&mut self, cx: &mut Context, partial: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        let unbound = partial.values.iter().copied().find(|value| value.as_variable().is_some());
        if let Some(variable) = unbound
            && cx.program.universe.is_finite()
        {
            return Ok(Some((variable, cx.program.universe.constants().to_vec())));
        }
        let rule = cx.program.rule(partial.rule);
        let has_undecided_builtin = partial.waiting.iter().any(|&place| rule.body[place as usize].atom().is_none());
        if has_undecided_builtin || rule.heads.len() > 1 {
            self.extent = self.extent.max(Extent::Inexact);
        }
        let mut instance = Instance::fact(rule.label, self.head);
        for literal in &rule.body {
            match literal.map(|term| partial.instance(cx.terms, term)) {
                Literal::Positive(atom) | Literal::Negative(atom) if cx.terms.has_variable(atom) => {
                    self.extent = self.extent.max(Extent::Inexact);
                }
                Literal::Positive(atom) => instance.positive.push(self.number(atom)),
                Literal::Negative(atom) => instance.negative.push(atom),
                _ => {}
            }
        }
        self.instances.push(instance);
        Ok(None)
    }
}
