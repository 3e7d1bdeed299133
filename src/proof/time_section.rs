//! A section over time: a certificate that can restate rules, and in which parameters can have ranges.
//!
//! It has its own copy of the program and its own knowledge, and hands on nothing but cases and answers. The checker
//! does not know whether the program is regular. It only refuses a step that does not come out alike for all the
//! values of a range.

use rustc_hash::FxHashMap;

use super::checker::{Case, Checker};
use super::induction::Induction;
use super::knowledge::{Knowledge, Timing};
use super::line::{Line, Reason};
use super::pieces::cover;
use super::propositions::ClauseId;
use super::time_line::TimeLine;
use crate::budget::Budget;
use crate::conditions::{Condition, Restriction};
use crate::program::{Clocks, Context, Program, Query, Restatement, Stop};
use crate::term::{Lineage, Progression, Range, Substitution, Term, Terms};

/// A lineage has no more roots, and no more successors.
const MOST_TERMS: usize = 10_000;

pub(super) struct TimeSection<'a> {
    program: Program,
    budget: &'a Budget,
    near_misses: Vec<Substitution>,
    state: State<'a>,
}

/// What is forgotten when a rule is restated, since it could speak of the predicates that are then new.
struct State<'a> {
    query: &'a Query,
    checker: Checker<'a>,
    induction: Induction,
}

impl<'a> TimeSection<'a> {
    pub fn new(terms: &mut Terms, program: &Program, query: &'a Query, budget: &'a Budget) -> Result<Self, Reason> {
        budget.spend(program.statement_count() as usize).map_err(Stop::from)?;
        let state = State::new(&mut Context::new(terms, program, budget), query)?;
        Ok(Self { program: program.clone(), budget, near_misses: Vec::new(), state })
    }

    /// Checks one line, and gives the answer that it makes, if it does.
    pub fn apply(&mut self, terms: &mut Terms, line: &Line) -> Result<Option<Case>, Reason> {
        if let Line::Time(TimeLine::Restate(restatement)) = line {
            return self.restate(terms, restatement).map(|()| None);
        }
        let first_new = self.near_misses.len();
        let near_misses = std::mem::take(&mut self.near_misses);
        let cx = &mut Context { near_misses, ..Context::new(terms, &self.program, self.budget) };
        let answer = self.state.apply(cx, line)?;
        if cx.near_misses[first_new..].iter().any(|near_miss| cx.terms.touches_ranged(near_miss)) {
            return Err(Reason::NotUniform);
        }
        self.near_misses = std::mem::take(&mut cx.near_misses);
        Ok(answer)
    }

    /// Only the clocks stay known. They rest on no parameter, since there has been no near miss.
    fn restate(&mut self, terms: &mut Terms, restatement: &Restatement) -> Result<(), Reason> {
        self.state.checker.finish()?;
        let query = self.state.query;
        let (_, knowledge) = self.state.checker.certificate()?;
        let clocks = knowledge.time.take().map(|time| time.clocks);
        self.budget.poll().map_err(Stop::from)?;
        if !self.near_misses.is_empty() || self.program.restate(terms, query, clocks.as_ref(), restatement).is_none() {
            return Err(Reason::NotRestated);
        }
        self.state = State::new(&mut Context::new(terms, &self.program, self.budget), query)?;
        self.state.checker.certificate()?.1.time = clocks.map(Timing::new);
        Ok(())
    }

    /// The cases that have been established.
    pub fn finish(self, terms: &mut Terms) -> Result<Vec<Case>, Reason> {
        terms.ranges.clear();
        if self.state.checker.is_at_rest() { Ok(self.state.checker.cases) } else { Err(Reason::Unfinished) }
    }
}

impl<'a> State<'a> {
    fn new(cx: &mut Context, query: &'a Query) -> Result<Self, Reason> {
        let mut checker = Checker::new(query);
        checker.apply(cx, &Line::Certificate)?;
        Ok(Self { query, checker, induction: Induction::default() })
    }

    fn apply(&mut self, cx: &mut Context, line: &Line) -> Result<Option<Case>, Reason> {
        match line {
            Line::Time(line) => return self.apply_time_line(cx, line),
            Line::Query { .. } | Line::Certificate | Line::Derivation(_) | Line::Shapes(..) => {
                return Err(Reason::OutOfPlace);
            }
            Line::Except(_) | Line::Answer(..) | Line::Claim(..) => return Err(Reason::OutOfPlace),
            _ => self.checker.apply(cx, line)?,
        };
        match line {
            Line::Atom(variable, atom) => self.induction.define(*variable, Some(*atom), &[]),
            Line::And(variable, parts) => self.induction.define(*variable, None, parts),
            _ => {}
        }
        Ok(None)
    }

    fn apply_time_line(&mut self, cx: &mut Context, line: &TimeLine) -> Result<Option<Case>, Reason> {
        let (certificate, knowledge) = self.checker.certificate()?;
        match line {
            TimeLine::Range(number, range) => declare_range(cx, knowledge, *number, range)?,
            TimeLine::Moments(number) => declare_moments(cx, knowledge, *number)?,
            TimeLine::Clock(atom, place) => declare_clock(cx, knowledge, *atom, *place)?,
            TimeLine::Pieces(pieces) => {
                let time = knowledge.time.as_mut().ok_or(Reason::OutOfPlace)?;
                if !cover(cx, &time.clocks.moments, pieces).map_err(Stop::from)? {
                    return Err(Reason::NotCovered);
                }
                time.pieces.clone_from(pieces);
            }
            TimeLine::Stock(call, answers) => declare_stock(cx, knowledge, *call, answers)?,
            _ if knowledge.has_unchecked_tables() => return Err(Reason::OutOfPlace),
            TimeLine::Throughout(values, id) => return self.throughout(cx, values, *id).map(Some),
            _ => self.induction.apply(cx, certificate, knowledge, line)?,
        }
        Ok(None)
    }

    /// The answer in which one variable has a range, and the others are ground.
    fn throughout(&mut self, cx: &mut Context, values: &[Term], id: ClauseId) -> Result<Case, Reason> {
        let (certificate, knowledge) = self.checker.certificate()?;
        let &[parameter] = &cx.terms.unknowns(values)[..] else { return Err(Reason::NoAnswer) };
        let (number, range) = match (parameter.as_ranged(), cx.terms.range_of(parameter)) {
            (Some((number, 0)), Some(range)) if values.len() == self.query.free => (number, range.clone()),
            _ => return Err(Reason::NoAnswer),
        };
        values.iter().try_for_each(|&value| knowledge.check_universe(cx, value))?;
        let case = cx.terms.instantiate(self.query.atom, values);
        if !certificate.shows(id, case)? || !cx.near_misses.is_empty() {
            return Err(Reason::NotShown);
        }
        let variable = Term::variable(0);
        let pattern = cx.terms.at_value(case, number, variable).ok_or(Reason::NoAnswer)?;
        let conditions = Condition::of_range(cx.terms, variable, &range).ok_or(Reason::NoAnswer)?;
        let (pattern, Restriction { exceptions, conditions }) = Restriction::new(cx, pattern, &conditions);
        Ok(Case { pattern, exceptions, conditions })
    }
}

/// A range must have a value, and only values that are in the universe.
fn declare_range(cx: &mut Context, knowledge: &mut Knowledge, number: u32, range: &Range) -> Result<(), Reason> {
    let universe = &cx.program.universe;
    let is_sound = match range {
        Range::Integers(_) => universe.has_all_integers(),
        Range::NonNumbers => universe.has_all_integers() && !universe.has_only_numbers(),
        Range::Lineage(Lineage { roots, successors }) => {
            for &term in roots.iter().chain(successors) {
                knowledge.check_universe(cx, term)?;
            }
            // A term has one parent, since the successors of one function symbol have theirs in one place.
            let mut holes = FxHashMap::default();
            let is_successor = |&successor: &Term| {
                let arguments = cx.terms.arguments(successor).iter().enumerate();
                let open: Vec<_> = arguments.filter(|(_, argument)| !cx.terms.is_ground(**argument)).collect();
                matches!(open[..], [(place, &hole)] if hole == Term::variable(0)
                    && *holes.entry(cx.terms.predicate(successor)).or_insert(place) == place)
            };
            (1..=MOST_TERMS).contains(&roots.len())
                && successors.len() <= MOST_TERMS
                && roots.iter().all(|&root| cx.terms.is_ground(root))
                && successors.iter().all(is_successor)
        }
    };
    let is_new = cx.terms.ranges.insert(number, range.clone()).is_none();
    if is_sound && is_new { Ok(()) } else { Err(Reason::BadRange) }
}

fn declare_moments(cx: &Context, knowledge: &mut Knowledge, number: u32) -> Result<(), Reason> {
    let moments = match cx.terms.ranges.get(&number) {
        _ if knowledge.time.is_some() => return Err(Reason::OutOfPlace),
        Some(
            range @ (Range::Integers(Progression { first: Some(_), last: None, step: 1, .. }) | Range::Lineage(_)),
        ) => range,
        _ => return Err(Reason::BadRange),
    };
    knowledge.time = Some(Timing::new(Clocks { moments: moments.clone(), places: Default::default() }));
    Ok(())
}

/// The predicate must have a rule or a fact, so that no restatement can make it anew.
fn declare_clock(cx: &Context, knowledge: &mut Knowledge, atom: Term, place: usize) -> Result<(), Reason> {
    let time = knowledge.time.as_mut().ok_or(Reason::OutOfPlace)?;
    let predicate = cx.terms.predicate(atom);
    if cx.program.refused.contains_key(&predicate) {
        return Err(Reason::Refused);
    }
    let is_there = cx.program.predicate(predicate).is_some() && place < cx.terms.arguments(atom).len();
    if !is_there || time.clocks.places.insert(predicate, place).is_some() {
        return Err(Reason::OutOfPlace);
    }
    time.unchecked.push(predicate);
    Ok(())
}

fn declare_stock(cx: &mut Context, knowledge: &mut Knowledge, call: Term, answers: &[Term]) -> Result<(), Reason> {
    let time = knowledge.time.as_ref().filter(|time| !time.pieces.is_empty()).ok_or(Reason::OutOfPlace)?;
    if time.clocks.clock_of(cx.terms, call).is_none() || call != cx.terms.most_general(cx.terms.predicate(call)) {
        return Err(Reason::OutOfPlace);
    }
    // It would move with the parameter of a piece.
    if answers.iter().any(|&answer| cx.terms.has_ranged(answer)) {
        return Err(Reason::NotUniform);
    }
    knowledge.table(cx, call, answers);
    if let Some(time) = &mut knowledge.time {
        time.stocks.insert(call);
    }
    Ok(())
}
