//! One try at closing an h-goal: a depth-first search that makes no Split after its opening.
//!
//! Each literal that is being proved has a choice point, and the literals that replaced it lie side by side in the
//! goal. A literal is not proved below itself, nor twice with the same result, nor again after it has failed.

use im::HashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::alternatives::Alternatives;
use super::depth::Depth;
use super::known::KnownAnswers;
use super::memory::{Call, Mark, Memory, Openness};
use super::moves::Move;
use super::position::{Latest, Position};
use super::selection::select;
use super::shared::Shared;
use super::trail::Trail;
use crate::budget::Limit;
use crate::calculus::{Derivation, Inference};
use crate::program::{Context, Literal, RuleId, Stop};
use crate::support::{Extent, Progress, Prospect};
use crate::term::{Term, Terms};

/// A proof of at least this many moves is made a lemma rather than repeated.
const LEMMA_LENGTH: usize = 12;

pub(super) enum Closure {
    Working,
    /// The h-goal is gone from this derivation. Further steps look for another way.
    Closed(Box<Derivation>),
    /// This literal without variables has had a long proof twice.
    WantsLemma(Literal),
    Failed,
}

struct ChoicePoint {
    position: Position,
    /// Where the selected literal is in the goal.
    place: usize,
    trail_length: usize,
    alternatives: Alternatives,
    /// `None` where the alternatives evaluate a built-in or instantiate a variable.
    subgoal: Option<Subgoal>,
}

/// An atom or its negation that is being proved.
struct Subgoal {
    literal: Literal,
    call: Call,
    /// How many literals of the goal lie after those that replace it.
    after: usize,
    lineage: Lineage,
    began: Mark,
    /// The instances that have been proved.
    results: FxHashSet<Call>,
    /// Whether the search has gone on from it, with a proof or with literals that wait.
    was_passed: bool,
    /// Whether something below it has failed for being a variant of it.
    ends_a_loop: bool,
    /// If so, what fails below it may rest on a loop to an ancestor that the search has already gone on from.
    has_waited: bool,
}

/// A literal and those above it.
#[derive(Clone, Default)]
struct Lineage {
    length: usize,
    negations: usize,
    ancestors: HashMap<Literal, Ancestor, FxBuildHasher>,
}

/// The nearest ancestor that is a variant of a canonical literal, and how many there are.
#[derive(Clone, Copy)]
struct Ancestor {
    choice_point: usize,
    variants: usize,
}

/// What a try works with, beside its own state.
pub(super) struct Surroundings<'a> {
    pub shared: &'a mut Shared,
    pub known: &'a KnownAnswers,
    pub memory: &'a mut Memory,
    pub depth: Depth,
}

pub(super) struct Closing {
    /// How many h-goals the s-goal has once this one is closed.
    remaining: usize,
    /// Whether the goal is the opposite of a hypothesis.
    is_contradiction: bool,
    /// `None` while the search goes back.
    current: Option<Position>,
    choice_points: Vec<ChoicePoint>,
    trail: Trail,
}

impl Closing {
    /// Starts with the moves of an opening: none, a Contradiction, or a Split and a Contradiction. Both h-goals of such
    /// a Split are to be closed by Contradiction.
    pub fn new(cx: &mut Context, mut derivation: Derivation, opening: Vec<Move>) -> Result<Self, Limit> {
        let mut closing = Self {
            remaining: derivation.s_goal.len() - 1,
            is_contradiction: !opening.is_empty(),
            current: None,
            choice_points: Vec::new(),
            trail: Trail::default(),
        };
        for next in opening {
            if !closing.trail.make(cx, &mut derivation, next)? {
                return Ok(closing);
            }
        }
        let has_split = derivation.s_goal.len() > closing.remaining + 1;
        let latest = if has_split { Latest::Supposed } else { Latest::Given };
        closing.current = Some(Position::new(cx.terms, derivation, latest));
        Ok(closing)
    }

    /// The moves that have led to the present position.
    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.trail.moves()
    }

    /// Does a bounded piece of the work.
    pub fn step(&mut self, cx: &mut Context, around: &mut Surroundings) -> Result<Closure, Limit> {
        match self.current.take() {
            Some(position) => self.go_on(cx, around, position),
            None => self.go_back(cx, around),
        }
    }

    fn go_on(&mut self, cx: &mut Context, around: &mut Surroundings, position: Position) -> Result<Closure, Limit> {
        cx.budget.spend(8)?;
        let goal = &position.derivation.s_goal[0].goal;
        let subgoals = self.places_below(position.parent, goal.len());
        match (select(cx, goal, subgoals), position.parent) {
            (Some(place), _) => self.expand(cx, around, position, place).map(|()| Closure::Working),
            (None, Some(parent)) => self.conclude(cx, around.memory, position, parent),
            (None, None) => self.succeed(cx, position),
        }
    }

    fn subgoal(&self, choice_point: Option<usize>) -> Option<&Subgoal> {
        self.choice_points[choice_point?].subgoal.as_ref()
    }

    /// Where the literals lie that are left of a proof.
    fn places_below(&self, parent: Option<usize>, goal_length: usize) -> std::ops::Range<usize> {
        match parent.map(|parent| &self.choice_points[parent]) {
            Some(ChoicePoint { place, subgoal: Some(subgoal), .. }) => *place..goal_length - subgoal.after,
            _ => 0..goal_length,
        }
    }

    /// Success. After a Split of the opening, the second h-goal follows.
    fn succeed(&mut self, cx: &mut Context, mut position: Position) -> Result<Closure, Limit> {
        let derivation = &mut position.derivation;
        self.trail.make(cx, derivation, Move::whole(Inference::Success))?;
        if derivation.s_goal.len() == self.remaining {
            return Ok(Closure::Closed(Box::new(position.derivation)));
        }
        let Some(&Inference::Split(supposed)) = self.trail.moves().next().and_then(Move::inference) else {
            return Ok(Closure::Working);
        };
        let Some(opposite) = self.trail.instance(cx.terms, supposed).complement() else { return Ok(Closure::Working) };
        if self.trail.make(cx, derivation, Move::whole(Inference::Contradiction(opposite)))? {
            let second = Position::new(cx.terms, position.derivation, Latest::Supposed);
            self.current = Some(Position { proved: position.proved, ..second });
        }
        Ok(Closure::Working)
    }

    /// Goes on from a literal of which nothing is left.
    fn conclude(
        &mut self,
        cx: &mut Context,
        memory: &mut Memory,
        mut position: Position,
        place: usize,
    ) -> Result<Closure, Limit> {
        position.parent = self.pass(memory, place);
        let choice_point = &mut self.choice_points[place];
        let Some(subgoal) = &mut choice_point.subgoal else { return Ok(Closure::Working) };
        let proved = self.trail.instance(cx.terms, subgoal.literal);
        let context = position.context.map(|context| self.trail.apply(cx.terms, context));
        let result = Call::new(cx.terms, context, proved);
        cx.budget.spend(cost_of_rewriting(cx.terms, subgoal.literal, proved))?;
        if !subgoal.results.insert(result) {
            return Ok(Closure::Working);
        }
        let is_long = self.trail.len() - choice_point.trail_length >= LEMMA_LENGTH;
        if result == subgoal.call {
            // No other proof of it could be more general.
            self.choice_points.truncate(place);
        }
        let could_be_lemma = context.is_none() && proved.atom().is_some_and(|atom| !cx.terms.has_variable(atom));
        if is_long && could_be_lemma && position.proved.insert(proved, ()).is_some() {
            self.current = Some(position);
            return Ok(Closure::WantsLemma(proved));
        }
        self.current = Some(position);
        Ok(Closure::Working)
    }

    /// Notes that the search goes on from the literal of a choice point, and gives that of its parent.
    fn pass(&mut self, memory: &mut Memory, place: usize) -> Option<usize> {
        let choice_point = &mut self.choice_points[place];
        if let Some(subgoal) = &mut choice_point.subgoal {
            subgoal.was_passed = true;
            if subgoal.ends_a_loop || subgoal.has_waited {
                memory.forget_failures_since(subgoal.began);
            }
        }
        choice_point.position.parent
    }

    /// Makes a choice point for the selected literal, unless it holds or fails at once.
    fn expand(
        &mut self,
        cx: &mut Context,
        around: &mut Surroundings,
        mut position: Position,
        place: usize,
    ) -> Result<(), Limit> {
        let h_goal = &position.derivation.s_goal[0];
        let literal = h_goal.goal[place];
        let goal_length = h_goal.goal.len();
        while let Some(parent) = position.parent
            && !self.places_below(position.parent, goal_length).contains(&place)
        {
            position.parent = self.pass(around.memory, parent);
        }
        if h_goal.assumes(literal) {
            self.trail.make(cx, &mut position.derivation, Move::at(place, Inference::Hypothesis(Some(literal))))?;
            position.note_replacement(place, None);
            self.current = Some(position);
            return Ok(());
        }
        let origin = position.origins[place];
        let mut subgoal = None;
        let alternatives = match literal.atom() {
            _ if let Some(variable) = self.variable_to_ground(cx, origin, literal) => Alternatives::constants(variable),
            Some(_) => {
                let Some(admitted) = self.admit(cx, around, &position, place) else { return Ok(()) };
                subgoal = Some(admitted);
                Alternatives::new(cx, around.shared, &position.derivation, place, around.depth)?
            }
            None => {
                if let Err(Stop::Fault(_, message)) = cx.solve(literal, RuleId(0)) {
                    around.shared.fault = self.rule_above(cx, origin).map(|rule| (rule, message));
                }
                Alternatives::new(cx, around.shared, &position.derivation, place, around.depth)?
            }
        };
        self.choice_points.push(ChoicePoint { position, place, trail_length: self.trail.len(), alternatives, subgoal });
        Ok(())
    }

    /// Over a finite universe, a literal with variables that lies below a variant of itself is instantiated. Recursion
    /// then ends at the ancestor check, and what fails is remembered for each instance.
    fn variable_to_ground(&self, cx: &mut Context, origin: Option<usize>, literal: Literal) -> Option<Term> {
        let atom = literal.atom().filter(|&atom| cx.program.universe.is_finite() && cx.terms.has_variable(atom))?;
        let canonical = literal.map(|atom| cx.terms.canonical(atom));
        self.subgoal(origin)?.lineage.ancestors.get(&canonical)?;
        cx.terms.first_variable(atom)
    }

    /// The rule that the literal of a choice point has been resolved with.
    fn rule_above(&self, cx: &Context, parent: Option<usize>) -> Option<RuleId> {
        let Some(parent) = parent else { return cx.program.query_rules().next().map(|(id, _)| id) };
        match self.trail.moves().nth(self.choice_points[parent].trail_length)?.inference()? {
            Inference::Resolution(label, _) => cx.program.labelled(*label),
            _ => None,
        }
    }

    /// The selected literal as a subgoal, unless there is no use in trying to prove it here.
    fn admit(
        &mut self,
        cx: &mut Context,
        around: &mut Surroundings,
        position: &Position,
        place: usize,
    ) -> Option<Subgoal> {
        let h_goal = &position.derivation.s_goal[0];
        let literal = h_goal.goal[place];
        let origin = position.origins[place];
        // A proof of the opposite of a hypothesis closes the h-goal by itself, and has a try of its own.
        let is_goal_of_contradiction = self.is_contradiction && origin.is_none();
        if h_goal.assumes(literal.complement()?) && !is_goal_of_contradiction {
            return None;
        }
        let mut lineage = self.subgoal(origin).map(|above| above.lineage.clone()).unwrap_or_default();
        lineage.length += 1;
        lineage.negations += usize::from(matches!(literal, Literal::Negative(_)));
        let canonical = literal.map(|atom| cx.terms.canonical(atom));
        let variants = self.check_ancestors(cx, around, &lineage, canonical)?;
        let Some(depth_left) = around.depth.0.checked_sub(lineage.length) else {
            around.memory.note_cut();
            return None;
        };
        let context = position.context.map(|context| self.trail.apply(cx.terms, context));
        let call = Call::new(cx.terms, context, literal);
        if around.memory.has_failed(call, depth_left) {
            return None;
        }
        lineage.ancestors.insert(canonical, Ancestor { choice_point: self.choice_points.len(), variants });
        Some(Subgoal {
            literal,
            call,
            after: h_goal.goal.len() - place - 1,
            lineage,
            began: around.memory.mark(),
            results: FxHashSet::default(),
            was_passed: false,
            ends_a_loop: false,
            has_waited: origin != position.parent,
        })
    }

    /// The ancestor check. Gives how many variants the literal has on its path, itself included, unless they are too many.
    fn check_ancestors(
        &mut self,
        cx: &Context,
        around: &mut Surroundings,
        lineage: &Lineage,
        canonical: Literal,
    ) -> Option<usize> {
        let Some(&ancestor) = lineage.ancestors.get(&canonical) else { return Some(1) };
        let above = self.choice_points[ancestor.choice_point].subgoal.as_mut()?;
        if lineage.negations > above.lineage.negations {
            around.memory.note_open(canonical, Openness::Loop);
        }
        let is_loop = !cx.terms.has_variable(canonical.atom()?);
        if !is_loop && ancestor.variants < around.depth.variants() {
            return Some(ancestor.variants + 1);
        }
        if !is_loop {
            around.memory.note_cut();
        }
        above.ends_a_loop = true;
        None
    }

    /// Takes the next alternative of the latest choice point.
    fn go_back(&mut self, cx: &mut Context, around: &mut Surroundings) -> Result<Closure, Limit> {
        let latest = self.choice_points.len().saturating_sub(1);
        let Some(choice_point) = self.choice_points.last_mut() else { return Ok(Closure::Failed) };
        self.trail.truncate(choice_point.trail_length);
        let ChoicePoint { position, alternatives, subgoal, .. } = choice_point;
        let context = position.context.map(|context| self.trail.apply(cx.terms, context));
        let length = subgoal.as_ref().map_or(0, |subgoal| subgoal.lineage.length);
        let depth_left = around.depth.0.saturating_sub(length + 1);
        let h_goal = &position.derivation.s_goal[0];
        let mut prospect = |terms: &mut Terms, atom| {
            let call = Call::new(terms, context, Literal::Positive(atom));
            if h_goal.assumes(Literal::Positive(atom)) {
                Prospect::Hypothesis
            } else if h_goal.assumes(Literal::Negative(atom)) || around.memory.has_failed(call, depth_left) {
                Prospect::Hopeless
            } else {
                Prospect::Open
            }
        };
        match alternatives.step(cx, around.shared, &position.derivation, &mut prospect)? {
            Progress::Found(next) => self.take(cx, around, latest, next)?,
            Progress::Working => {}
            Progress::Finished => self.give_up_latest(cx.terms, around),
        }
        Ok(Closure::Working)
    }

    /// Goes on with an alternative of a choice point, unless it makes the query an instance of a known answer.
    fn take(&mut self, cx: &mut Context, around: &mut Surroundings, number: usize, next: Move) -> Result<(), Limit> {
        let choice_point = &self.choice_points[number];
        let mut position = choice_point.position.clone();
        let answer_before = position.derivation.answer;
        if !self.trail.make(cx, &mut position.derivation, next)? {
            return Ok(());
        }
        let mut origin = position.origins[choice_point.place];
        if choice_point.subgoal.is_some() {
            origin = Some(number);
            position.parent = origin;
        }
        position.note_replacement(choice_point.place, origin);
        let answer = position.derivation.answer;
        if answer == answer_before || !around.known.cover(cx, answer)? {
            self.current = Some(position);
            return Ok(());
        }
        // The literals above have not failed, and must not be remembered so.
        while let Some(parent) = position.parent {
            cx.budget.tick()?;
            position.parent = self.pass(around.memory, parent);
        }
        Ok(())
    }

    /// Drops a choice point that has no alternative left, and remembers what came of its literal.
    fn give_up_latest(&mut self, terms: &mut Terms, around: &mut Surroundings) {
        let Some(ChoicePoint { alternatives, subgoal, .. }) = self.choice_points.pop() else { return };
        let extent = alternatives.extent();
        if extent == Extent::Cut {
            around.memory.note_cut();
        }
        let Some(subgoal) = subgoal else { return };
        if let Literal::Negative(atom) = subgoal.literal {
            let canonical = Literal::Negative(terms.canonical(atom));
            if extent != Extent::Whole {
                around.memory.note_open(canonical, Openness::Unlisted);
            } else if around.memory.was_cut_since(subgoal.began) {
                around.memory.note_open(canonical, Openness::Deep);
            }
        }
        if subgoal.has_waited {
            around.memory.forget_failures_since(subgoal.began);
        } else if !subgoal.was_passed {
            around.memory.note_failure(subgoal.call, around.depth.0 - subgoal.lineage.length, subgoal.began);
        }
    }
}

/// The steps that it takes to apply the bindings to a literal.
fn cost_of_rewriting(terms: &Terms, literal: Literal, instance: Literal) -> usize {
    match instance.atom() {
        Some(atom) if instance != literal => (terms.weight(atom) as usize).min(1 << 12),
        _ => 1,
    }
}
