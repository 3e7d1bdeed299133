//! For each call: the regions in which its atoms are certain, and regions outside which none is true.
//!
//! Rows and bounds are never changed or dropped, so that a proof can cite them whatever has been supposed since.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypotheses::{Assumption, Assumptions, Hypotheses, atom_of};
use crate::analysis::{Argument, Dependencies, Sign, calls};
use crate::graph::Components;
use crate::program::{Context, RuleId, Stop};
use crate::regions::{Ranges, Region, covers};
use crate::term::{Functor, Term};

/// Of a predicate's finished calls, so many of the last are tried for covering a new one.
const SUBSUMERS: usize = 12;

pub(super) type RowId = usize;
pub(super) type BoundId = usize;
pub(super) type TableId = usize;

/// What a finding rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Ground {
    Row(RowId),
    Bound(BoundId),
    /// An element of an aggregate, as an atom over the variables of its key.
    Element(Term),
    Range(Argument),
}

/// The grounds of a finding, and the assumptions that it needs, through them or by itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Reliance {
    pub grounds: Vec<Ground>,
    pub assumptions: Assumptions,
}

/// Instances of a rule. The pattern is the pair of the tuple of its variables, and the parameters.
#[derive(Clone)]
pub(super) struct Instances {
    pub rule: RuleId,
    /// The place of the head atom that they are for. A rule that is tested for being violated has none.
    pub head: Option<usize>,
    pub region: Region,
    pub reliance: Reliance,
}

/// Atoms that are true in every stable model that has the assumptions.
pub(super) struct Row {
    pub region: Region,
    /// `None` for a fact.
    pub reason: Option<Rc<Instances>>,
}

/// In every stable model that has the assumptions, the true atoms of the call lie in the regions.
pub(super) struct Bound {
    pub call: Region,
    pub regions: Vec<Region>,
    pub reliance: Reliance,
    /// The regions have all of the call, so that it says nothing.
    pub is_trivial: bool,
}

pub(super) struct Table {
    pub call: Region,
    pub rows: Vec<RowId>,
    /// `None` until its first pass for what is possible has ended.
    pub bound: Option<BoundId>,
    /// Whether a hindrance may have kept its rows and its bound apart.
    pub is_loose: bool,
}

/// Why the tables or the search are not exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hindrance {
    /// A built-in of the rule is not linear, orders terms that are no numbers, or overflows.
    Nonlinear(RuleId),
    /// An aggregate of the rule has elements that cannot be listed.
    Uncounted(RuleId),
    /// No conditions say exactly where a variable of the rule has a value, or they would be too many.
    Unprojected(RuleId),
    /// The recursion through the rule has given more calls or answers than the width allows.
    Recursion(RuleId),
    /// The rule leaves infinitely many atoms open, and no way has been found to choose them all.
    Choices(RuleId),
    /// A number or a case distinction has grown too large, in the last rule that was joined.
    Size(Option<RuleId>),
}

pub(super) struct Tables {
    pub graph: Rc<Dependencies>,
    pub hypotheses: Hypotheses,
    pub ranges: Ranges,
    pub rows: Vec<Row>,
    pub bounds: Vec<Bound>,
    pub tables: Vec<Table>,
    pub parameter_count: usize,
    /// How many answers a recursive table may have, and how many tables a predicate may have in one recursion.
    pub width: usize,
    /// Predicates whose atoms are taken to be all true or all false, whatever their rules say.
    pub overrides: Vec<(Functor, bool)>,
    pub hindrances: Vec<Hindrance>,
    /// The last rule that has been joined.
    pub last_rule: Option<RuleId>,
    /// How many evaluations are waiting for others.
    pub depth: usize,
    finished: FxHashMap<Functor, Finished>,
    cones: FxHashMap<Functor, FxHashSet<Functor>>,
    /// For the predicates on a cycle without negation: the number of that cycle's component.
    loops: FxHashMap<Functor, u32>,
}

#[derive(Default)]
struct Finished {
    by_call: FxHashMap<Region, TableId>,
    /// Those with a variable in the atom.
    general: Vec<TableId>,
}

impl Tables {
    pub fn new(cx: &Context, graph: Rc<Dependencies>, width: usize) -> Self {
        Self {
            graph,
            hypotheses: Hypotheses::default(),
            ranges: Ranges::default(),
            rows: Vec::new(),
            bounds: Vec::new(),
            tables: Vec::new(),
            parameter_count: 0,
            width,
            overrides: Vec::new(),
            hindrances: Vec::new(),
            last_rule: None,
            depth: 0,
            finished: FxHashMap::default(),
            cones: FxHashMap::default(),
            loops: positive_loops(cx),
        }
    }

    pub fn hinder(&mut self, hindrance: Hindrance) {
        if !self.hindrances.contains(&hindrance) {
            self.hindrances.push(hindrance);
        }
    }

    pub fn set_parameter_count(&mut self, count: usize) {
        if std::mem::replace(&mut self.parameter_count, count) != count {
            self.finished.clear();
        }
    }

    /// Puts just these assumptions in force, and forgets the tables that could tell the difference.
    pub fn assume(&mut self, cx: &Context, assumptions: &[Assumption]) {
        let mut in_force = FxHashMap::<Functor, Vec<Assumption>>::default();
        for &assumption in assumptions {
            in_force.entry(self.hypotheses.predicate(cx.terms, assumption.0)).or_default().push(assumption);
        }
        let old = std::mem::replace(&mut self.hypotheses.in_force, in_force);
        let new = &self.hypotheses.in_force;
        let changed: Vec<_> =
            old.keys().chain(new.keys()).filter(|&key| old.get(key) != new.get(key)).copied().collect();
        for predicate in self.finished.keys().copied().collect::<Vec<_>>() {
            if self.depends_on(predicate, changed.iter()) {
                self.finished.remove(&predicate);
            }
        }
    }

    fn depends_on<'a>(&mut self, predicate: Functor, mut others: impl Iterator<Item = &'a Functor>) -> bool {
        others.any(|other| self.cones.entry(predicate).or_insert_with(|| self.graph.cone([predicate])).contains(other))
    }

    /// Whether the predicate depends on a hypothesis. Each of its calls then gets a table of its own, which needs fewer
    /// assumptions than a more general one.
    pub fn is_hypothetical(&mut self, predicate: Functor) -> bool {
        let supposed: Vec<_> = self.hypotheses.in_force.keys().copied().collect();
        self.depends_on(predicate, supposed.iter())
    }

    /// Whether atoms of the two predicates can support each other.
    pub fn share_loop(&self, first: Functor, second: Functor) -> bool {
        self.loops.get(&first).is_some_and(|number| self.loops.get(&second) == Some(number))
    }

    pub fn find(&mut self, cx: &mut Context, call: &Region) -> Result<Option<TableId>, Stop> {
        let predicate = cx.terms.predicate(atom_of(cx.terms, call));
        let may_subsume = cx.program.is_derived(predicate) && !self.is_hypothetical(predicate);
        let Some(finished) = self.finished.get(&predicate) else { return Ok(None) };
        if let Some(&id) = finished.by_call.get(call) {
            return Ok(Some(id));
        }
        for &id in finished.general.iter().rev().take(if may_subsume { SUBSUMERS } else { 0 }) {
            if !self.tables[id].is_loose && covers(cx, [&self.tables[id].call], call)? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// Lets the table serve a call from now on.
    pub fn finish(&mut self, cx: &Context, call: Region, id: TableId) {
        let atom = atom_of(cx.terms, &call);
        let finished = self.finished.entry(cx.terms.predicate(atom)).or_default();
        if finished.by_call.insert(call, id).is_none() && !cx.terms.is_ground(atom) {
            finished.general.push(id);
        }
    }

    /// The regions outside which no atom of the call is true.
    pub fn possible(&self, id: TableId) -> &[Region] {
        let table = &self.tables[id];
        table.bound.map_or(std::slice::from_ref(&table.call), |bound| &self.bounds[bound].regions)
    }

    pub fn certain(&self, id: TableId) -> impl Iterator<Item = &Region> + Clone {
        self.tables[id].rows.iter().map(|&row| &self.rows[row].region)
    }

    pub fn reliance(&self, ground: Ground) -> Option<&Reliance> {
        match ground {
            Ground::Row(row) => self.rows[row].reason.as_ref().map(|reason| &reason.reliance),
            Ground::Bound(bound) => Some(&self.bounds[bound].reliance),
            Ground::Element(_) | Ground::Range(_) => None,
        }
    }

    /// Adds a ground, with its assumptions.
    pub fn rely(&self, reliance: &mut Reliance, ground: Ground) {
        let says_nothing = matches!(ground, Ground::Bound(bound) if self.bounds[bound].is_trivial);
        if let (Err(place), false) = (reliance.grounds.binary_search(&ground), says_nothing) {
            reliance.grounds.insert(place, ground);
            if let Some(own) = self.reliance(ground) {
                reliance.assumptions.add_all(&own.assumptions);
            }
        }
    }

    pub fn rely_on_bound(&self, reliance: &mut Reliance, id: TableId) {
        if let Some(bound) = self.tables[id].bound {
            self.rely(reliance, Ground::Bound(bound));
        }
    }
}

fn positive_loops(cx: &Context) -> FxHashMap<Functor, u32> {
    let mut nodes = FxHashMap::<Functor, u32>::default();
    let mut edges = Vec::new();
    if cx.program.rules().any(|(_, rule)| rule.heads.len() > 1) {
        let mut node = |predicate| {
            let next = nodes.len() as u32;
            *nodes.entry(predicate).or_insert(next)
        };
        for (_, rule) in cx.program.rules() {
            for call in calls(cx.terms, rule).filter(|call| call.sign == Sign::Positive) {
                edges.extend(rule.heads.iter().map(|&head| (node(cx.terms.predicate(head)), node(call.predicate))));
            }
        }
    }
    let components = Components::new(nodes.len(), &edges);
    let on_cycles = nodes.into_iter().filter(|&(_, node)| components.on_cycle(node));
    on_cycles.map(|(predicate, node)| (predicate, components.of[node as usize])).collect()
}
