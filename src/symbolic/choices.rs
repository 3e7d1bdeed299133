//! The hypotheses that the search at one point chooses among, and the conflicts that it has learnt about them.

use rustc_hash::FxHashSet;

use super::conflicts::Conflict;
use super::hypotheses::{Assumption, Assumptions, HypothesisId, atom_of, parameters_of, variables};
use super::tables::Tables;
use crate::conditions::{Condition, Test};
use crate::program::{Context, Stop};
use crate::regions::{Region, partition, subtract};
use crate::stable::{Exclusion, choose};
use crate::term::{Comparison, Term};

/// So many atoms are listed at once. More become a block first, and are listed if that fails and they are not too many.
const FEW: usize = 64;
const MANY: usize = 2000;
/// The most parameters beyond the query's own. After those, an atom is taken at the point alone.
const EXTRA_PARAMETERS: usize = 4;
/// The most blocks that are made at once.
const BLOCKS: usize = 64;
/// How many regions of open atoms a model has to show.
const SHOWN: usize = 200;

/// No stable model has the target at the parameters of the region.
pub(super) struct Refutation {
    pub region: Region,
    /// Each is a conflict, or follows from earlier ones. The last has no assumption but the target.
    pub steps: Vec<Excluded>,
}

pub(super) enum Excluded {
    Conflict(Conflict),
    Derived(Assumptions, Vec<usize>),
}

pub(super) enum Chosen {
    Values(Vec<Assumption>),
    Refuted(Refutation),
    /// No values will do, and these blocks have a part in that.
    Blocked(Vec<HypothesisId>),
}

pub(super) struct Choices {
    /// What is supposed about the query's atom. It is no choice.
    pub target: Assumption,
    /// The values of the parameters.
    pub point: Vec<Term>,
    /// Regions of the user's atoms that have been open.
    pub shown: Vec<Region>,
    hypotheses: Vec<HypothesisId>,
    conflicts: Vec<Conflict>,
    known: FxHashSet<(Region, Assumptions)>,
    /// Every region of choices that has been relevant. No block lies across the edge of one.
    cuts: Vec<Region>,
    /// The query's atom over its variables.
    atom: Term,
    /// How many of the parameters are the query's own. They come first.
    own_parameters: usize,
}

impl Choices {
    pub fn new(cx: &mut Context, tables: &mut Tables, atom: Term, is_true: bool) -> Self {
        let own_parameters = cx.terms.arguments(atom).len();
        let mut choices = Self {
            target: (0, is_true),
            point: Vec::new(),
            shown: Vec::new(),
            hypotheses: Vec::new(),
            conflicts: Vec::new(),
            known: FxHashSet::default(),
            cuts: Vec::new(),
            atom,
            own_parameters,
        };
        choices.restart(cx, tables, own_parameters, Vec::new());
        choices
    }

    /// Begins anew with this many parameters, and these atoms over them as hypotheses.
    fn restart(&mut self, cx: &mut Context, tables: &mut Tables, count: usize, atoms: Vec<Term>) {
        tables.assume(cx, &[]);
        tables.set_parameter_count(count);
        let parameters = variables(cx.terms, 0, count);
        self.target.0 = tables.hypotheses.add_point(cx.terms, self.atom, parameters);
        self.hypotheses =
            atoms.into_iter().map(|atom| tables.hypotheses.add_point(cx.terms, atom, parameters)).collect();
        self.conflicts.clear();
        self.known.clear();
        self.cuts.clear();
        for region in &mut self.shown {
            let own = cx.terms.arguments(parameters_of(cx.terms, region)).iter().copied();
            let all: Vec<_> = own.chain((region.fresh(cx)..).map(Term::variable)).take(count).collect();
            let parameters = cx.terms.tuple(&all);
            region.pattern = cx.terms.tuple(&[atom_of(cx.terms, region), parameters]);
        }
    }

    /// Goes on to other values of the query's variables. What is known stays, unless it has further parameters.
    pub fn move_to(&mut self, cx: &mut Context, tables: &mut Tables, point: Term) {
        if tables.parameter_count > self.own_parameters {
            self.shown.clear();
            self.restart(cx, tables, self.own_parameters, Vec::new());
        }
        self.drop_blocks(tables);
        self.point = cx.terms.arguments(point).to_vec();
    }

    pub fn show(&mut self, cx: &mut Context, regions: Vec<Region>) {
        for mut region in regions {
            let atom = atom_of(cx.terms, &region);
            if cx.terms.is_ground(atom) {
                let parameters = variables(cx.terms, 0, self.point.len());
                region = Region::whole(cx.terms.tuple(&[atom, parameters]));
            }
            if self.shown.len() < SHOWN && !cx.program.is_made_up(cx.terms, atom) && !self.shown.contains(&region) {
                self.shown.push(region);
            }
        }
    }

    /// Gives whether one of them holds at the point.
    pub fn learn(&mut self, cx: &mut Context, conflicts: &[Conflict]) -> bool {
        let point = cx.terms.tuple(&self.point);
        let mut has_point = false;
        for conflict in conflicts {
            has_point |= conflict.region.contains(cx, point);
            if self.known.insert((conflict.region.clone(), conflict.reliance.assumptions.clone())) {
                self.conflicts.push(conflict.clone());
            }
        }
        has_point
    }

    /// Values under which no known conflict holds at the point.
    pub fn choose(&self, cx: &mut Context, tables: &Tables) -> Result<Chosen, Stop> {
        let point = cx.terms.tuple(&self.point);
        cx.budget.spend(8 * self.conflicts.len())?;
        let at_point: Vec<_> = self.conflicts.iter().filter(|conflict| conflict.region.contains(cx, point)).collect();
        let numbered = |conflict: &&Conflict| {
            let assumptions = conflict.reliance.assumptions.iter();
            assumptions.filter_map(|(id, value)| Some((self.hypotheses.binary_search(&id).ok()?, value))).collect()
        };
        let excluded: Vec<_> = at_point.iter().map(numbered).collect();
        let exclusions = match choose(self.hypotheses.len(), &excluded, cx.budget)? {
            Ok(values) => return Ok(Chosen::Values(self.hypotheses.iter().copied().zip(values).collect())),
            Err(exclusions) => exclusions,
        };
        let mut region = Region::whole(variables(cx.terms, 0, self.point.len()));
        let mut used = Assumptions::default();
        for exclusion in &exclusions {
            if let Exclusion::Given(place) = *exclusion {
                used.add_all(&at_point[place].reliance.assumptions);
                region = region.meet(cx, region.pattern, &at_point[place].region)?.ok_or(Stop::Effort)?;
            }
        }
        let mut blocks: Vec<_> =
            used.iter().map(|(id, _)| id).filter(|&id| tables.hypotheses.all[id].atom.is_none()).collect();
        blocks.dedup();
        if !blocks.is_empty() {
            return Ok(Chosen::Blocked(blocks));
        }
        let target = used.iter().find(|&assumption| assumption == self.target);
        let step = |exclusion| match exclusion {
            Exclusion::Given(place) => Excluded::Conflict(Conflict::clone(at_point[place])),
            Exclusion::Derived(choices, antecedents) => {
                let assumptions = choices.into_iter().map(|(choice, value)| (self.hypotheses[choice], value));
                Excluded::Derived(
                    assumptions.chain(target).fold(Assumptions::default(), Assumptions::with),
                    antecedents,
                )
            }
        };
        Ok(Chosen::Refuted(Refutation {
            region: region.simplified(cx)?,
            steps: exclusions.into_iter().map(step).collect(),
        }))
    }

    /// Makes hypotheses of the regions that have few atoms at the point. Where none has, all become blocks.
    pub fn add(&mut self, cx: &mut Context, tables: &mut Tables, regions: &[Region]) -> Result<(), Stop> {
        let mut atoms = Vec::new();
        for region in regions {
            atoms.extend(self.listed(cx, region, FEW)?.unwrap_or_default());
        }
        if !atoms.is_empty() {
            self.add_points(cx, tables, atoms);
            return Ok(());
        }
        self.cuts.extend(regions.iter().filter(|&region| !self.cuts.contains(region)).cloned().collect::<Vec<_>>());
        let mut blocks = Vec::new();
        for region in regions {
            let mut pieces = subtract(cx, std::slice::from_ref(region), &blocks)?;
            for cut in &self.cuts {
                if blocks.len() + pieces.len() < BLOCKS {
                    for piece in std::mem::take(&mut pieces) {
                        let parts = partition(cx, &piece, piece.pattern, [cut])?;
                        pieces.extend(parts.inside.into_iter().map(|(inside, _)| inside).chain(parts.outside));
                    }
                }
            }
            blocks.extend(pieces);
        }
        for block in blocks {
            if self.at_point(cx, &block)?.is_some() {
                self.hypotheses.push(tables.hypotheses.add_block(block.simplified(cx)?));
            }
        }
        Ok(())
    }

    /// Takes all blocks back. Those that have failed give their atoms as hypotheses, or else one atom each.
    pub fn refine(&mut self, cx: &mut Context, tables: &mut Tables, failed: &[HypothesisId]) -> Result<(), Stop> {
        let mut atoms = Vec::new();
        for &id in failed {
            let block = &tables.hypotheses.all[id].region;
            match self.listed(cx, block, MANY)? {
                Some(listed) => atoms.extend(listed),
                None => {
                    let sample = self.at_point(cx, block)?.ok_or(Stop::Effort)?.sample(cx)?;
                    atoms.push(self.generalised(cx, block, cx.terms.arguments(sample)[0]));
                }
            }
        }
        self.drop_blocks(tables);
        self.add_points(cx, tables, atoms);
        Ok(())
    }

    fn drop_blocks(&mut self, tables: &Tables) {
        let is_point = |id: HypothesisId| tables.hypotheses.all[id].atom.is_some();
        self.hypotheses.retain(|&id| is_point(id));
        self.conflicts.retain(|conflict| conflict.reliance.assumptions.iter().all(|(id, _)| is_point(id)));
    }

    fn add_points(&mut self, cx: &mut Context, tables: &mut Tables, atoms: Vec<Term>) {
        let old: Vec<_> = self.hypotheses.iter().filter_map(|&id| tables.hypotheses.all[id].atom).collect();
        let mut seen: FxHashSet<_> = old.iter().copied().collect();
        if self.point.len() > tables.parameter_count {
            self.restart(cx, tables, self.point.len(), old);
        }
        let parameters = variables(cx.terms, 0, self.point.len());
        for atom in atoms.into_iter().filter(|&atom| seen.insert(atom)) {
            self.hypotheses.push(tables.hypotheses.add_point(cx.terms, atom, parameters));
        }
    }

    fn at_point(&self, cx: &mut Context, atoms: &Region) -> Result<Option<Region>, Stop> {
        let parameters = parameters_of(cx.terms, atoms);
        let point = cx.terms.tuple(&self.point[..cx.terms.arguments(parameters).len()]);
        atoms.meet(cx, parameters, &Region::whole(point))
    }

    /// The atoms that a region has at the point, over the parameters, unless they are more than `most`.
    fn listed(&mut self, cx: &mut Context, atoms: &Region, most: usize) -> Result<Option<Vec<Term>>, Stop> {
        let Some(here) = self.at_point(cx, atoms)? else { return Ok(Some(Vec::new())) };
        let Some(mut values) = here.values(cx, atom_of(cx.terms, &here), most)? else { return Ok(None) };
        let point = parameters_of(cx.terms, &here);
        values.retain(|&atom| {
            let pair = cx.terms.tuple(&[atom, point]);
            here.contains(cx, pair)
        });
        Ok(Some(values.into_iter().map(|atom| self.generalised(cx, atoms, atom)).collect()))
    }

    /// A ground atom that the region has at the point, with a parameter for each value that moves with the point.
    fn generalised(&mut self, cx: &mut Context, atoms: &Region, ground: Term) -> Term {
        let pattern = atom_of(cx.terms, atoms);
        let parameters = cx.terms.arguments(parameters_of(cx.terms, atoms)).to_vec();
        let inside = cx.terms.unknowns(&parameters);
        let matching = cx.terms.matching(pattern, ground).unwrap_or_default();
        let mut values = vec![ground; cx.terms.variable_bound(pattern) as usize];
        for variable in cx.terms.unknowns(&[pattern]) {
            let value = matching.apply(cx.terms, variable);
            // One that is only kept from some values of the parameters does not follow them.
            let ties = atoms.conditions.iter().filter(|it| {
                !matches!(it, Condition::Not(Test::Equal(..)) | Condition::Linear(_, Comparison::Unequal))
            });
            let mut neighbours = ties.map(|condition| cx.terms.unknowns(&condition.terms()));
            let moves = inside.contains(&variable)
                || neighbours.any(|others| others.contains(&variable) && others.iter().any(|it| inside.contains(it)));
            let mut place = parameters.iter().position(|&parameter| parameter == variable);
            if place.is_none() && moves {
                place = (self.own_parameters..self.point.len()).find(|&place| self.point[place] == value);
                if place.is_none() && self.point.len() < self.own_parameters + EXTRA_PARAMETERS {
                    place = Some(self.point.len());
                    self.point.push(value);
                }
            }
            values[variable.as_variable().unwrap_or_default() as usize] =
                place.map_or(value, |place| Term::variable(place as u32));
        }
        cx.terms.instantiate(pattern, &values)
    }
}

impl Refutation {
    /// Whether it does without the target, and so shows that the program has no stable model.
    pub fn is_by_contradiction(&self) -> bool {
        self.steps.last().is_some_and(|last| last.assumptions().iter().next().is_none())
    }
}

impl Excluded {
    pub fn assumptions(&self) -> &Assumptions {
        match self {
            Self::Conflict(conflict) => &conflict.reliance.assumptions,
            Self::Derived(assumptions, _) => assumptions,
        }
    }
}
