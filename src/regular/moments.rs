//! Finds the moments: the fewest for which each clock has only those, by the test that the checker makes.

use super::guess::Guess;
use super::irregular::Irregular;
use crate::program::{Clocks, Context, Literal, Partial, RuleId, Stop};
use crate::term::{Lineage, Progression, Range, Term};

/// Stands for the first moment until a fact or a rule gives one.
const UNKNOWN_START: i128 = 1 << 100;
/// Sums of a few times below this do not overflow.
pub(super) const LATEST: i128 = 1 << 61;
/// How often the first moment may move back.
const PATIENCE: usize = 16;

/// The instances of a rule, as far as tables can list them.
pub(super) trait Instances {
    fn of(&mut self, cx: &mut Context, rule: RuleId) -> Result<Vec<Partial>, Stop>;
}

/// Clocks that have no moment yet.
pub(super) fn without_moments(guess: &Guess) -> Clocks {
    let moments = if guess.holes.is_empty() {
        Range::Integers(Progression::starting(UNKNOWN_START))
    } else {
        Range::Lineage(Lineage::default())
    };
    Clocks { moments, places: guess.places.clone() }
}

/// Adds moments until the facts of each clocked predicate and the heads of these rules have only those.
pub(super) fn widen(
    cx: &mut Context,
    clocks: &mut Clocks,
    guess: &Guess,
    rules: &[RuleId],
    instances: &mut impl Instances,
) -> Result<(), Stop> {
    let mut predicates: Vec<_> = guess.places.iter().map(|(&predicate, &place)| (predicate, place)).collect();
    predicates.sort_unstable();
    for (predicate, place) in predicates {
        let Some(definition) = cx.program.predicate(predicate) else { continue };
        for &fact in definition.facts.rows() {
            cx.budget.tick()?;
            if !admit(cx, clocks, guess, &[], cx.terms.arguments(fact)[place]) {
                return Err(Irregular::NoMoment.at(definition.rules[0].0));
            }
        }
    }
    for round in 0.. {
        let mut culprit = None;
        for &id in rules {
            let before = size(&clocks.moments);
            for clock in
                Vec::from_iter(cx.program.rule(id).heads.iter().filter_map(|&head| guess.clock_of(cx.terms, head)))
            {
                if !admit_in_rule(cx, clocks, guess, id, clock, instances)? {
                    return Err(Irregular::NoMoment.at(id));
                }
            }
            culprit = culprit.or((size(&clocks.moments) != before).then_some(id));
        }
        match culprit {
            Some(id) if round > PATIENCE => return Err(Irregular::NoMoment.at(id)),
            Some(_) => {}
            None => break,
        }
    }
    match &mut clocks.moments {
        Range::Integers(moments) if moments.first == Some(UNKNOWN_START) => *moments = Progression::starting(0),
        Range::Integers(moments) if moments.first.is_some_and(|first| first.abs() < LATEST) => {}
        Range::Lineage(lineage) if !lineage.roots.is_empty() => {}
        _ => return Err(Irregular::NoMoment.at(rules[0])),
    }
    Ok(())
}

/// Changes whenever a moment is added.
pub(super) fn size(moments: &Range) -> i128 {
    match moments {
        Range::Integers(moments) => moments.first.unwrap_or_default(),
        Range::Lineage(lineage) => (lineage.roots.len() + lineage.successors.len()) as i128,
        Range::NonNumbers => 0,
    }
}

/// Adds what it takes for a term of the rule to be a moment wherever its body holds. Gives whether that is possible.
pub(super) fn admit_in_rule(
    cx: &mut Context,
    clocks: &mut Clocks,
    guess: &Guess,
    id: RuleId,
    term: Term,
    instances: &mut impl Instances,
) -> Result<bool, Stop> {
    let body = &cx.program.rule(id).body;
    cx.budget.spend(4 * body.len())?;
    if admit(cx, clocks, guess, body, term) {
        return Ok(true);
    }
    for instance in instances.of(cx, id)? {
        let body: Vec<_> = body.iter().map(|literal| literal.map(|term| instance.instance(cx.terms, term))).collect();
        let term = instance.instance(cx.terms, term);
        cx.budget.spend(4 * body.len())?;
        if !admit(cx, clocks, guess, &body, term) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn admit(cx: &mut Context, clocks: &mut Clocks, guess: &Guess, body: &[Literal], term: Term) -> bool {
    let universe = &cx.program.universe;
    if clocks.is_moment(cx.terms, universe, body, term) {
        return true;
    }
    let mut wider = clocks.moments.clone();
    match &mut wider {
        Range::Integers(moments) => match clocks.floor(cx.terms, universe, body, term) {
            Some(Some(floor)) => *moments = Progression::starting(floor),
            _ => return false,
        },
        Range::Lineage(lineage) => {
            for layer in Vec::from_iter(guess.layers(cx.terms, term)) {
                let (list, new) = match as_successor(cx, guess, layer) {
                    Some(successor) => (&mut lineage.successors, successor),
                    None if cx.terms.is_ground(layer) => (&mut lineage.roots, layer),
                    None => break,
                };
                if !list.contains(&new) {
                    list.push(new);
                }
            }
        }
        Range::NonNumbers => return false,
    }
    let is_integers = matches!(wider, Range::Integers(_));
    let narrower = std::mem::replace(&mut clocks.moments, wider);
    let is_admitted = is_integers || clocks.is_moment(cx.terms, universe, body, term);
    if !is_admitted {
        clocks.moments = narrower;
    }
    is_admitted
}

/// The term with a variable for the moment before it, if all else in it is ground.
fn as_successor(cx: &mut Context, guess: &Guess, term: Term) -> Option<Term> {
    let functor = cx.terms.functor_of(term)?;
    let hole = *guess.holes.get(&functor)?;
    let mut arguments = cx.terms.arguments(term).to_vec();
    arguments.remove(hole);
    if !arguments.iter().all(|&argument| cx.terms.is_ground(argument)) {
        return None;
    }
    arguments.insert(hole, Term::variable(0));
    Some(cx.terms.apply(functor, &arguments))
}
