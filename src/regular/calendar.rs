//! The classes of moments. The rules have the same instances at all the moments of a class, but for the moment itself.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::moments::LATEST;
use crate::program::Literal;
use crate::proof::start_of_lineage;
use crate::term::{Lineage, MOST_RANGES, Operator, Progression, Range, Substitution, Term, Terms};

/// There are no more classes, and no rule looks further back.
const MOST_CLASSES: usize = 6000;
const MOST_DEPTH: usize = 200;
/// An interval of fewer times can be cut into single ones.
const MOST_SINGLES: i128 = 2000;

/// What has been seen to tell moments apart.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Marks {
    /// How many moments a rule looks back.
    pub depth: usize,
    /// Among integers: the first moment of each interval, and the modulus of the classes within one.
    cuts: BTreeSet<i128>,
    modulus: i128,
    /// In a lineage: the moments that need a class of their own, and the terms that the parameter must not be.
    singled_out: BTreeSet<Term>,
    excluded: BTreeSet<Term>,
}

impl Default for Marks {
    fn default() -> Self {
        Self { depth: 1, cuts: BTreeSet::new(), modulus: 1, singled_out: BTreeSet::new(), excluded: BTreeSet::new() }
    }
}

pub(crate) fn lcm(first: i128, second: i128) -> i128 {
    let (mut divisor, mut rest) = (first, second);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (first / divisor).saturating_mul(second)
}

impl Marks {
    /// Gives a ground moment a class of its own.
    pub fn single_out(&mut self, terms: &Terms, moment: Term) {
        match terms.as_integer(moment) {
            Some(time) => self.cut_around(time.into()),
            None => _ = self.singled_out.insert(moment),
        }
    }

    fn cut_around(&mut self, time: i128) {
        self.cuts.extend([time, time + 1]);
    }

    /// Keeps the near miss from coming up again, if that can be done.
    pub fn avoid(&mut self, terms: &Terms, calendar: &Calendar, near_miss: &Substitution) {
        for (parameter, value) in near_miss.bindings() {
            match (terms.range_of(parameter), parameter.as_ranged(), terms.as_integer(value)) {
                (Some(Range::Integers(_)), Some((_, offset)), Some(time)) => self.cut_around(i128::from(time) - offset),
                (Some(Range::Lineage(_)), ..) if terms.is_ground(value) => _ = self.excluded.insert(value),
                (Some(Range::Lineage(_)), ..) if !value.is_unknown() && !terms.has_parameter(value) => {
                    self.depth = self.depth.max(calendar.depth + 1);
                }
                _ => {}
            }
        }
    }

    /// Has a built-in come out alike within each class, if that can be done. Gives whether it may have.
    pub fn decide(&mut self, terms: &Terms, literal: Literal) -> bool {
        let operands = literal.terms();
        let mut has_hope = false;
        for &operand in &operands {
            let Some((_, offset)) = operand.as_ranged() else { continue };
            match literal {
                Literal::Compute { operator: Operator::Remainder | Operator::Modulo, right, .. }
                    if let Some(divisor @ 1..) = terms.as_integer(right) =>
                {
                    self.modulus = lcm(self.modulus, divisor.into());
                    self.cuts.insert(-offset);
                }
                // Any other operation needs the value, so only a few times can be taken one by one.
                Literal::Compute { .. } => match terms.integers_of(operand) {
                    Some(Progression { first: Some(first), last: Some(last), .. }) if last - first < MOST_SINGLES => {
                        self.cuts.extend(first - offset..=last - offset);
                    }
                    _ => continue,
                },
                _ => {
                    for bound in operands.iter().filter_map(|&term| terms.as_integer(term)) {
                        self.cut_around(i128::from(bound) - offset);
                    }
                }
            }
            has_hope = true;
        }
        has_hope
    }
}

/// Time as a line. The times of numerals count from 0.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub origin: i128,
    /// For each class, its times.
    pub times: Vec<Progression>,
    /// The first time of each interval. The last has no end, and the one before it has only one time.
    pub cuts: Vec<i128>,
    /// Within an interval, the classes repeat with this period.
    pub modulus: i128,
}

impl Line {
    /// The first time of the interval without an end.
    pub fn tail(&self) -> i128 {
        self.cuts[self.cuts.len() - 1]
    }

    pub fn class_at(&self, time: i128) -> usize {
        let first = self.cuts[self.cuts.partition_point(|&cut| cut <= time) - 1];
        let first_class = self.times.partition_point(|times| times.first < Some(first));
        first_class + ((time - first) % self.modulus) as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    pub moments: Range,
    /// The moment of each class: a ground term, or one over a parameter with a range.
    pub classes: Vec<Term>,
    /// `None` where time is a tree.
    pub line: Option<Line>,
    /// How many moments a rule looks back. In a lineage, each class's parameter is that many moments before it.
    pub depth: usize,
    /// What counts as the moment before the first.
    pub eve: Term,
}

impl Calendar {
    /// `None` if there are too many classes. It drops all ranges but its own.
    pub(super) fn new(terms: &mut Terms, moments: &Range, marks: &Marks) -> Option<Self> {
        terms.ranges.clear();
        Self::parameter(terms, moments.clone())?;
        let depth = Some(marks.depth).filter(|&depth| depth <= MOST_DEPTH)?;
        let (classes, line, eve) = match moments {
            Range::Integers(Progression { first: Some(origin), .. }) => {
                let line = intervals(*origin, marks)?;
                let classes = line.times.iter().map(|&times| integer_moment(terms, times)).collect::<Option<_>>()?;
                (classes, Some(line), terms.integer(*origin as i64 - 1))
            }
            Range::Lineage(lineage) => {
                let classes = generations(terms, lineage, marks)?;
                let line = (lineage.roots.len() == 1 && lineage.successors.len() == 1).then(|| numerals(classes.len()));
                (classes, line, start_of_lineage(terms))
            }
            _ => return None,
        };
        Some(Self { moments: moments.clone(), classes, line, depth, eve })
    }

    /// The parameter that has this range. `None` if there are too many.
    pub fn parameter(terms: &mut Terms, range: Range) -> Option<Term> {
        let known = terms.ranges.iter().find(|(_, other)| **other == range).map(|(&number, _)| number);
        let number = known.or(u32::try_from(terms.ranges.len()).ok().filter(|&number| number < MOST_RANGES))?;
        terms.ranges.insert(number, range);
        Term::ranged(number, 0)
    }

    pub fn lineage(&self) -> Option<&Lineage> {
        if let Range::Lineage(lineage) = &self.moments { Some(lineage) } else { None }
    }

    /// The term so many moments earlier. It is no moment if there is none.
    pub fn back(&self, terms: &mut Terms, moment: Term, steps: usize) -> Term {
        match self.lineage() {
            Some(lineage) => lineage.ancestry(terms, moment).nth(steps),
            None => terms.plus(moment, -(steps as i128)),
        }
        .unwrap_or(self.eve)
    }

    pub fn successors(&self, terms: &mut Terms, moment: Term) -> Vec<Term> {
        match self.lineage() {
            Some(lineage) if moment == self.eve => lineage.roots.clone(),
            Some(lineage) => lineage.children(terms, moment),
            None => Vec::from_iter(terms.plus(moment, 1)),
        }
    }

    pub fn is_moment(&self, terms: &Terms, term: Term) -> bool {
        terms.lies_in(term, &self.moments) == Some(true)
    }

    /// How many moments the first term lies before the second, if it plainly does. It can be negative.
    pub fn lag(&self, terms: &Terms, term: Term, moment: Term) -> Option<i128> {
        match self.lineage() {
            Some(lineage) => Some(lineage.ancestry(terms, moment).position(|ancestor| ancestor == term)? as i128),
            None if let Some(distance) = terms.distance(moment, term) => Some(distance),
            None => Some(i128::from(terms.as_integer(moment)?) - i128::from(terms.as_integer(term)?)),
        }
    }

    /// On a line: a term whose values are these times. Numerals have one only for one time, or for all from one on.
    pub fn moment_at(&self, terms: &mut Terms, times: Progression) -> Option<Term> {
        let Some(lineage) = self.lineage() else { return integer_moment(terms, times) };
        let later = |terms: &mut Terms, moment, steps: i128| {
            (0..steps).fold(moment, |moment, _| terms.instantiate(lineage.successors[0], &[moment]))
        };
        match (times.as_only(), times.first?) {
            (Some(-1), _) => Some(self.eve),
            (Some(time), _) => Some(later(terms, lineage.roots[0], time)),
            (None, first) if times == Progression::starting(first) => {
                let above = self.depth as i128 - 1;
                let roots = vec![later(terms, lineage.roots[0], first - above)];
                let parameter = Self::parameter(terms, Range::Lineage(Lineage { roots, ..lineage.clone() }))?;
                Some(later(terms, parameter, above))
            }
            _ => None,
        }
    }

    /// The class that has all the values of a moment, with the value that its parameter then has.
    pub fn class_of(&self, terms: &mut Terms, moment: Term) -> Option<(usize, Option<(u32, Term)>)> {
        let first = match (&self.line, self.lineage()) {
            (Some(line), None) => line.class_at(terms.integers_of(moment)?.first?),
            _ => 0,
        };
        let mut classes = self.classes.iter().enumerate().skip(first);
        classes.find_map(|(class, &general)| Some((class, self.binding(terms, general, moment)?)))
    }

    /// If the second term has only values of the first: what the first one's parameter is there, if it has one.
    pub fn binding(&self, terms: &mut Terms, general: Term, special: Term) -> Option<Option<(u32, Term)>> {
        if terms.is_ground(general) {
            return (general == special).then_some(None);
        }
        let (number, value) = self.value_in(terms, general, special)?;
        (terms.lies_in(value, terms.ranges.get(&number)?) == Some(true)).then_some(Some((number, value)))
    }

    /// The range of a moment's parameter, and what that must be for the moment to be the other term.
    pub fn value_in(&self, terms: &mut Terms, general: Term, special: Term) -> Option<(u32, Term)> {
        let (parameter, value) = match self.lineage() {
            Some(lineage) => lineage.ancestry(terms, general).zip(lineage.ancestry(terms, special)).last()?,
            None => (general, special),
        };
        let (number, offset) = parameter.as_ranged()?;
        let value = if offset == 0 { value } else { terms.plus(value, -offset)? };
        (terms.at_value(general, number, value) == Some(special)).then_some((number, value))
    }
}

fn integer_moment(terms: &mut Terms, times: Progression) -> Option<Term> {
    match times.as_only() {
        Some(time) => Some(terms.integer(i64::try_from(time).ok()?)),
        None => Calendar::parameter(terms, Range::Integers(times)),
    }
}

/// The first moments have classes of their own, since they look back at what is no moment.
fn intervals(origin: i128, marks: &Marks) -> Option<Line> {
    let mut cuts: BTreeSet<_> =
        marks.cuts.range(origin..).copied().chain(origin..=origin + marks.depth as i128).collect();
    let tail = cuts.last().copied().filter(|&tail| tail < LATEST)?;
    cuts.insert(tail - 1);
    let cuts = Vec::from_iter(cuts);
    let modulus = marks.modulus;
    let mut times = Vec::new();
    for (place, &first) in cuts.iter().enumerate() {
        let last = cuts.get(place + 1).map(|next| next - 1);
        let classes = (first..first + modulus.min(MOST_CLASSES as i128 + 1))
            .map_while(|start| Progression::new(Some(start), last, modulus, start));
        times.extend(classes.map(|class| class.as_only().map_or(class, Progression::only)));
        if times.len() > MOST_CLASSES {
            return None;
        }
    }
    Some(Line { origin, times, cuts, modulus })
}

fn numerals(classes: usize) -> Line {
    let cuts = Vec::from_iter(0..classes as i128);
    let mut times: Vec<_> = cuts.iter().copied().map(Progression::only).collect();
    times[classes - 1].last = None;
    Line { origin: 0, times, cuts, modulus: 1 }
}

/// The ground moments that are not far enough below a value of the parameter, from the roots down. Then those that are.
fn generations(terms: &mut Terms, lineage: &Lineage, marks: &Marks) -> Option<Vec<Term>> {
    let above = marks.singled_out.iter().filter_map(|&moment| lineage.ancestry(terms, moment).nth(marks.depth));
    let mut excluded = FxHashSet::default();
    for moment in above.chain(marks.excluded.iter().copied()) {
        let new: Vec<_> =
            lineage.ancestry(terms, moment).take_while(|it| !excluded.contains(it)).take(MOST_CLASSES + 1).collect();
        excluded.extend(new);
    }
    let mut classes = lineage.roots.clone();
    let mut roots = Vec::new();
    let mut next = 0;
    while let Some(&moment) = classes.get(next) {
        next += 1;
        let is_excluded = |steps| lineage.ancestry(terms, moment).nth(steps).is_none_or(|it| excluded.contains(&it));
        roots.extend((!is_excluded(0) && is_excluded(1)).then_some(moment));
        if is_excluded(marks.depth - 1) {
            classes.extend(lineage.children(terms, moment));
        }
        if classes.len().max(excluded.len()) > MOST_CLASSES {
            return None;
        }
    }
    // Until a successor is known, each moment may have been excluded.
    if roots.is_empty() {
        return Some(classes);
    }
    let mut generation = vec![Calendar::parameter(terms, Range::Lineage(Lineage { roots, ..lineage.clone() }))?];
    for _ in 0..marks.depth {
        generation = generation.iter().flat_map(|&moment| lineage.children(terms, moment)).collect();
        if generation.len() > MOST_CLASSES {
            return None;
        }
    }
    classes.extend(generation);
    Some(classes)
}
