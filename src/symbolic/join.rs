//! Takes instances of a rule through one literal of its body at a time.
//!
//! For what is certain, an instance goes on only where its literal holds in every stable model that has the
//! assumptions. For what is possible, it is dropped only where the literal holds in none. Within a recursion, hypotheses
//! speak only where an atom stands under `not`, so that no atom is certain because it is taken to be true.

use super::hypotheses::{parameters_of, variables};
use super::tables::{Ground, Hindrance, Instances, Reliance, TableId, Tables};
use crate::conditions::{Alternative, Condition, Test};
use crate::program::{Context, Literal, Role, RuleId, Stop};
use crate::regions::{Region, covers, partition};
use crate::term::{Functor, Term};

/// The most values that a variable is given to make a built-in linear, or to list the elements of an aggregate.
pub(super) const VALUES: usize = 5000;
/// The most values for which a negated atom or a threshold is asked about one by one.
const SEPARATE_VALUES: usize = 200;
/// The most steps for finding what the conditions on other variables say about those of a call.
const CALL_STEPS: usize = 30_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Certain,
    Possible,
}

/// What instances have yet to pass, over the rule's variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Literal(Literal),
    /// An atom whose table was loose, and which waits for the others to bind more.
    Postponed(Term),
    /// It must be false, unless it is the head atom that the instances are for.
    OtherHead(Term),
}

#[derive(Clone)]
pub(super) struct Goal {
    /// For what is possible they rely on nothing. What has been ruled out is noted for the whole table.
    pub instances: Instances,
    pub left: Vec<Item>,
    /// The place in its recursion of the table that it is for.
    pub slot: usize,
}

/// Where the tables for calls come from.
pub(super) trait Callee {
    fn tables(&mut self) -> &mut Tables;
    /// The table for a call, which need not be finished.
    fn table(&mut self, cx: &mut Context, call: Region, is_negated: bool) -> Result<TableId, Stop>;
    /// If the table is not finished: keeps the goal, to be given each of its answers for the atom.
    fn wait(&mut self, table: TableId, goal: &Goal, atom: Term) -> bool;
}

/// One step of some goals.
pub(super) struct Join<'a, C> {
    pub callee: &'a mut C,
    pub mode: Mode,
    /// The goals that have come of it.
    pub next: Vec<Goal>,
    /// What has ruled instances out.
    pub exclusions: Reliance,
    pub is_loose: bool,
}

impl Goal {
    /// For the instances in which a head atom lies in a region of atoms.
    pub fn for_head(
        cx: &mut Context,
        (rule, head): (RuleId, u32),
        atoms: &Region,
        slot: usize,
    ) -> Result<Option<Self>, Stop> {
        let count = cx.terms.arguments(parameters_of(cx.terms, atoms)).len();
        let mut goal = Self::new(cx, rule, Some(head as usize), count, slot);
        let focus = goal.focus(cx, cx.program.rule(rule).heads[head as usize]);
        let Some(region) = goal.instances.region.meet(cx, focus, atoms)? else { return Ok(None) };
        goal.instances.region = region;
        Ok(Some(goal))
    }

    /// Without a head atom to be for, the instances are those that violate the rule.
    pub fn new(cx: &mut Context, id: RuleId, head: Option<usize>, parameter_count: usize, slot: usize) -> Self {
        let rule = cx.program.rule(id);
        let values = variables(cx.terms, 0, rule.variables.len());
        let parameters = variables(cx.terms, rule.variables.len() as u32, parameter_count);
        let literals = rule.body.iter().filter(|literal| !matches!(literal, Literal::Value { .. }));
        let mut left: Vec<_> = literals.copied().map(Item::Literal).collect();
        for (_, &other) in rule.heads.iter().enumerate().filter(|(place, _)| head != Some(*place)) {
            left.push(if head.is_some() { Item::OtherHead(other) } else { Item::Literal(Literal::Negative(other)) });
        }
        let region = Region::whole(cx.terms.tuple(&[values, parameters]));
        Self { instances: Instances { rule: id, head, region, reliance: Reliance::default() }, left, slot }
    }

    pub fn focus(&self, cx: &mut Context, atom: Term) -> Term {
        self.instances.focus(cx, atom)
    }

    pub fn within(&self, region: Region) -> Self {
        let Instances { rule, head, ref reliance, .. } = self.instances;
        Self {
            instances: Instances { rule, head, region, reliance: reliance.clone() },
            left: self.left.clone(),
            slot: self.slot,
        }
    }
}

impl Instances {
    /// A term of the rule, as they have it.
    pub fn term(&self, cx: &mut Context, term: Term) -> Term {
        let values = cx.terms.arguments(cx.terms.arguments(self.region.pattern)[0]).to_vec();
        cx.terms.instantiate(term, &values)
    }

    /// The pair of an atom of the rule and the parameters.
    pub fn focus(&self, cx: &mut Context, atom: Term) -> Term {
        let atom = self.term(cx, atom);
        let parameters = parameters_of(cx.terms, &self.region);
        cx.terms.tuple(&[atom, parameters])
    }
}

/// The call for the values that an atom over a region's variables can take, at any parameters.
pub(super) fn call(cx: &mut Context, region: &Region, atom: Term, parameter_count: usize) -> Result<Region, Stop> {
    let atoms = if cx.terms.is_ground(atom) || !cx.program.is_derived(cx.terms.predicate(atom)) {
        Region::whole(cx.terms.canonical(atom))
    } else {
        let own = cx.terms.unknowns(&[atom]);
        let mut plain = region.over(atom);
        plain.conditions.retain(|it| cx.terms.unknowns(&it.terms()).iter().all(|variable| own.contains(variable)));
        let mut pieces = Vec::new();
        if plain.conditions.len() < region.conditions.len() {
            match cx.budget.within(CALL_STEPS, || region.project(cx, atom)) {
                None | Some(Err(Stop::Effort)) => {}
                Some(projection) => pieces = projection?.all(),
            }
        }
        if pieces.len() == 1 { pieces.remove(0) } else { plain.canonical(cx)? }
    };
    let parameters = variables(cx.terms, atoms.fresh(cx), parameter_count);
    Ok(atoms.over(cx.terms.tuple(&[atoms.pattern, parameters])))
}

/// When an item has its turn. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    GroundFact,
    Facts,
    /// Of a predicate that leads to no recursion.
    Shallow,
    GroundNegation,
    Cases,
    GroundAtom,
    Atom,
    Nonlinear,
    ShallowNegation,
    Postponed,
    Threshold,
    Negation,
}

impl<'a, C: Callee> Join<'a, C> {
    pub fn new(callee: &'a mut C, mode: Mode) -> Self {
        Self { callee, mode, next: Vec::new(), exclusions: Reliance::default(), is_loose: false }
    }

    /// Takes the goal through its next item. Gives it back if it has none left.
    pub fn step(&mut self, cx: &mut Context, goal: Goal) -> Result<Option<Goal>, Stop> {
        self.callee.tables().last_rule = Some(goal.instances.rule);
        let Some(mut goal) = self.pass_plain_built_ins(cx, goal)? else { return Ok(None) };
        let turns: Vec<_> = goal.left.iter().map(|&item| self.turn(cx, &goal, item)).collect();
        let Some(place) = (0..turns.len()).min_by_key(|&place| turns[place]) else { return Ok(Some(goal)) };
        match goal.left.remove(place) {
            Item::Literal(Literal::Positive(atom)) if turns[place] == Turn::Threshold => {
                let regions = self.atom_by_atom(cx, goal.instances.clone(), atom)?;
                regions.into_iter().try_for_each(|region| self.positive(cx, goal.within(region), atom, false))
            }
            Item::Literal(Literal::Positive(atom)) => {
                let may_narrow = |turn: &&Turn| **turn <= Turn::Atom || **turn == Turn::ShallowNegation;
                let may_wait = turns.iter().filter(may_narrow).count() > 1;
                self.positive(cx, goal, atom, may_wait)
            }
            Item::Postponed(atom) => self.positive(cx, goal, atom, false),
            Item::Literal(Literal::Negative(atom)) => self.negative(cx, goal, atom),
            Item::OtherHead(atom) => self.other_head(cx, goal, atom),
            Item::Literal(Literal::Threshold { aggregate, bound, strict }) => {
                self.threshold(cx, goal, aggregate, (bound, strict))
            }
            Item::Literal(built_in) => self.built_in(cx, goal, built_in),
        }?;
        Ok(None)
    }

    fn turn(&mut self, cx: &mut Context, goal: &Goal, item: Item) -> Turn {
        let (atom, is_positive) = match item {
            Item::Literal(Literal::Positive(atom)) => (atom, true),
            Item::Literal(Literal::Negative(atom)) | Item::OtherHead(atom) => (atom, false),
            Item::Postponed(_) => return Turn::Postponed,
            Item::Literal(Literal::Threshold { .. }) => return Turn::Threshold,
            Item::Literal(built_in) if alternatives(cx, goal, built_in).iter().all(|it| it.is_exact) => {
                return Turn::Cases;
            }
            Item::Literal(_) => return Turn::Nonlinear,
        };
        let predicate = cx.terms.predicate(atom);
        let instance = goal.instances.term(cx, atom);
        let is_deep = self.callee.tables().graph.component(predicate).deep;
        match (is_positive, cx.terms.is_ground(instance)) {
            (_, true) if !cx.program.is_derived(predicate) => Turn::GroundFact,
            (true, _) if !cx.program.is_derived(predicate) => Turn::Facts,
            _ if cx.program.role(predicate) == Some(Role::Threshold) => Turn::Threshold,
            (true, _) if !is_deep => Turn::Shallow,
            (true, true) => Turn::GroundAtom,
            (true, false) => Turn::Atom,
            (false, true) if !is_deep => Turn::GroundNegation,
            (false, false) if !is_deep => Turn::ShallowNegation,
            (false, _) => Turn::Negation,
        }
    }

    /// Adds the conditions of the built-ins that have just one meaning.
    fn pass_plain_built_ins(&mut self, cx: &mut Context, mut goal: Goal) -> Result<Option<Goal>, Stop> {
        loop {
            cx.budget.spend(8 + 24 * goal.left.len())?;
            let mut conditions = Vec::new();
            let mut left = Vec::new();
            for &item in &goal.left {
                match item {
                    Item::Literal(literal) if literal.atom().is_none() => {
                        match &mut alternatives(cx, &goal, literal)[..] {
                            [] => return Ok(None),
                            [only] if only.is_exact => conditions.append(&mut only.conditions),
                            _ => left.push(item),
                        }
                    }
                    _ => left.push(item),
                }
            }
            goal.left = left;
            if conditions.is_empty() {
                return Ok(Some(goal));
            }
            let Some(region) = goal.instances.region.with(cx, &conditions)? else { return Ok(None) };
            goal.instances.region = region;
        }
    }

    fn built_in(&mut self, cx: &mut Context, goal: Goal, literal: Literal) -> Result<(), Stop> {
        for alternative in alternatives(cx, &goal, literal) {
            let Some(region) = goal.instances.region.with(cx, &alternative.conditions)? else { continue };
            let mut case = goal.within(region);
            if alternative.is_exact {
                self.next.push(case);
            } else if let Some((variable, values)) = values_to_try(cx, &case.instances, literal)? {
                case.left.push(Item::Literal(literal));
                for value in values {
                    let region = case.instances.region.with(cx, &[Condition::equal(variable, value)])?;
                    self.next.extend(region.map(|region| case.within(region)));
                }
            } else {
                self.leave_undecided(case, Hindrance::Nonlinear(goal.instances.rule));
            }
        }
        Ok(())
    }

    pub fn leave_undecided(&mut self, goal: Goal, hindrance: Hindrance) {
        self.callee.tables().hinder(hindrance);
        self.is_loose = true;
        if self.mode == Mode::Possible {
            self.next.push(goal);
        }
    }

    /// The table for an atom over the region's variables.
    pub fn table(&mut self, cx: &mut Context, region: &Region, atom: Term, is_negated: bool) -> Result<TableId, Stop> {
        let call = call(cx, region, atom, self.callee.tables().parameter_count)?;
        self.callee.table(cx, call, is_negated)
    }

    fn positive(&mut self, cx: &mut Context, mut goal: Goal, atom: Term, may_wait: bool) -> Result<(), Stop> {
        let instance = goal.instances.term(cx, atom);
        let table = self.table(cx, &goal.instances.region, instance, false)?;
        if self.callee.wait(table, &goal, atom) {
            return Ok(());
        }
        let tables = &*self.callee.tables();
        if tables.tables[table].is_loose && may_wait && !cx.terms.is_ground(instance) {
            goal.left.push(Item::Postponed(atom));
            self.next.push(goal);
            return Ok(());
        }
        self.is_loose |= tables.tables[table].is_loose;
        let focus = goal.focus(cx, atom);
        if self.mode == Mode::Possible {
            tables.rely_on_bound(&mut self.exclusions, table);
            for answer in tables.possible(table) {
                self.next.extend(goal.instances.region.meet(cx, focus, answer)?.map(|region| goal.within(region)));
            }
            return Ok(());
        }
        for &row in &tables.tables[table].rows {
            if let Some(region) = goal.instances.region.meet(cx, focus, &tables.rows[row].region)? {
                let mut next = goal.within(region);
                tables.rely(&mut next.instances.reliance, Ground::Row(row));
                self.next.push(next);
            }
        }
        self.by_true_hypotheses(cx, &goal, focus, table)
    }

    /// Lets instances pass a positive atom that is taken to be true, and is not yet certain. They cannot be what makes
    /// it so, since it lies in a lower component than their head.
    fn by_true_hypotheses(&mut self, cx: &mut Context, goal: &Goal, focus: Term, table: TableId) -> Result<(), Stop> {
        let tables = &*self.callee.tables();
        let predicate = cx.terms.predicate(cx.terms.arguments(focus)[0]);
        let component = |predicate| tables.graph.component(predicate).number;
        let head = goal.instances.head.map(|head| cx.program.rule(goal.instances.rule).heads[head]);
        if head.is_some_and(|head| component(cx.terms.predicate(head)) == component(predicate)) {
            return Ok(());
        }
        for &assumption in tables.hypotheses.about(predicate).iter().filter(|assumption| assumption.1) {
            let hypothesis = &tables.hypotheses.all[assumption.0];
            let Some(region) = goal.instances.region.meet(cx, focus, &hypothesis.region)? else { continue };
            if hypothesis.atom.is_some() && !covers(cx, tables.certain(table), &hypothesis.region)? {
                let mut next = goal.within(region);
                next.instances.reliance.assumptions.add(assumption);
                self.next.push(next);
            }
        }
        Ok(())
    }

    fn other_head(&mut self, cx: &mut Context, goal: Goal, atom: Term) -> Result<(), Stop> {
        let head = cx.program.rule(goal.instances.rule).heads[goal.instances.head.unwrap_or_default()];
        // A true head atom takes away no support that the two could give each other.
        if self.mode == Mode::Possible
            && self.callee.tables().share_loop(cx.terms.predicate(head), cx.terms.predicate(atom))
        {
            self.next.push(goal);
            return Ok(());
        }
        let same = Condition::equal(goal.instances.term(cx, head), goal.instances.term(cx, atom));
        self.next
            .extend(goal.instances.region.with(cx, std::slice::from_ref(&same))?.map(|region| goal.within(region)));
        match goal.instances.region.with(cx, &[same.negated()])? {
            Some(region) => self.negative(cx, goal.within(region), atom),
            None => Ok(()),
        }
    }

    fn negative(&mut self, cx: &mut Context, goal: Goal, atom: Term) -> Result<(), Stop> {
        let mut regions = Vec::new();
        for region in self.pass_hypotheses(cx, &goal, atom, cx.terms.predicate(atom))? {
            regions.extend(self.atom_by_atom(cx, goal.within(region).instances, atom)?);
        }
        for region in regions {
            let mut goal = goal.within(region);
            let focus = goal.focus(cx, atom);
            let region = &goal.instances.region;
            let table = self.table(cx, region, cx.terms.arguments(focus)[0], true)?;
            let tables = &*self.callee.tables();
            self.is_loose |= tables.tables[table].is_loose;
            let parts = match self.mode {
                Mode::Certain => partition(cx, region, focus, tables.possible(table))?,
                Mode::Possible => partition(cx, region, focus, tables.certain(table))?,
            };
            if self.mode == Mode::Certain {
                tables.rely_on_bound(&mut goal.instances.reliance, table);
            }
            for &(_, place) in parts.inside.iter().filter(|_| self.mode == Mode::Possible) {
                tables.rely(&mut self.exclusions, Ground::Row(tables.tables[table].rows[place]));
            }
            self.next.extend(parts.outside.into_iter().map(|region| goal.within(region)));
        }
        Ok(())
    }

    /// Cuts the instances by the values of an atom that depends on hypotheses, if it has few. Each is then decided
    /// under its own assumptions, and not under those of all.
    fn atom_by_atom(&mut self, cx: &mut Context, instances: Instances, atom: Term) -> Result<Vec<Region>, Stop> {
        let atom = instances.term(cx, atom);
        if cx.terms.is_ground(atom) || !self.callee.tables().is_hypothetical(cx.terms.predicate(atom)) {
            return Ok(vec![instances.region]);
        }
        let Some(values) = instances.region.values(cx, atom, SEPARATE_VALUES)? else {
            return Ok(vec![instances.region]);
        };
        let regions = values.into_iter().map(|value| instances.region.with(cx, &[Condition::equal(atom, value)]));
        regions.filter_map(Result::transpose).collect()
    }

    /// Decides `not atom` where a hypothesis does, and gives the rest of the goal's region.
    fn pass_hypotheses(
        &mut self,
        cx: &mut Context,
        goal: &Goal,
        atom: Term,
        predicate: Functor,
    ) -> Result<Vec<Region>, Stop> {
        let hypotheses = &self.callee.tables().hypotheses;
        let assumptions = hypotheses.about(predicate);
        if assumptions.is_empty() {
            return Ok(vec![goal.instances.region.clone()]);
        }
        let focus = goal.focus(cx, atom);
        let supposed = assumptions.iter().map(|assumption| &hypotheses.all[assumption.0].region);
        let parts = partition(cx, &goal.instances.region, focus, supposed)?;
        for (region, place) in parts.inside {
            let assumption @ (_, is_true) = assumptions[place];
            if is_true {
                self.exclusions.assumptions.add(assumption);
            } else {
                let mut next = goal.within(region);
                next.instances.reliance.assumptions.add(assumption);
                self.next.push(next);
            }
        }
        Ok(parts.outside)
    }
}

/// Those of a built-in of the rule that the sorts of the goal's variables allow.
fn alternatives(cx: &mut Context, goal: &Goal, literal: Literal) -> Vec<Alternative> {
    let literal = literal.map(|term| goal.instances.term(cx, term));
    let mut alternatives = cx.alternatives(literal);
    let is_ruled_out = |condition: &Condition| {
        matches!(condition, Condition::Is(Test::Number(_)) | Condition::Not(Test::Number(_)))
            && goal.instances.region.conditions.contains(&condition.negated())
    };
    alternatives.retain(|alternative| !alternative.conditions.iter().any(is_ruled_out));
    alternatives
}

/// The variable of a built-in that has the fewest values, with those. A type test needs only the shapes of one.
fn values_to_try(cx: &mut Context, instances: &Instances, literal: Literal) -> Result<Option<(Term, Vec<Term>)>, Stop> {
    let terms = literal.map(|term| instances.term(cx, term)).terms();
    let mut best = None::<(Term, Vec<Term>)>;
    for variable in cx.terms.unknowns(&terms) {
        if let Literal::OfSort(..) | Literal::NotOfSort(..) = literal {
            let fresh = instances.region.fresh(cx);
            let shapes = cx.program.universe.other_shapes(cx.terms);
            return Ok(Some((variable, shapes.into_iter().map(|shape| cx.terms.shift(shape, fresh)).collect())));
        }
        let most = best.as_ref().map_or(VALUES, |(_, values)| values.len());
        if let Some(values) = instances.region.values(cx, variable, most)? {
            best = Some((variable, values));
        }
    }
    Ok(best)
}
