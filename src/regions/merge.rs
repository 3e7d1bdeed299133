//! The same union in fewer and plainer regions, as answers should be.

use super::difference::{align, covers};
use super::normal::Sorts;
use super::region::Region;
use crate::conditions::{Condition, Sum, Test};
use crate::program::{Context, Literal, Stop};
use crate::term::{Comparison, Number, Term, magnitude};

/// With more regions than this, no two are tried for being one.
const PAIRED: usize = 300;
/// How many symbols of a pattern are looked into.
const SYMBOLS: u32 = 200;

/// No region has a condition that it can do without, lies inside another, or makes one region with another.
pub(crate) fn merged(cx: &mut Context, regions: &[Region]) -> Result<Vec<Region>, Stop> {
    let mut kept = Vec::<Region>::new();
    for region in regions {
        if has_cover(cx, &kept, region)? {
            continue;
        }
        let mut region = fixed(cx, region)?;
        'growing: loop {
            region = widened(cx, region, regions)?;
            for other in kept.iter().rev().filter(|_| regions.len() <= PAIRED) {
                if !covers(cx, [&region], other)?
                    && let Some(hull) = hull(cx, &region, other)?
                    && covers(cx, regions, &hull)?
                {
                    region = hull;
                    continue 'growing;
                }
            }
            break;
        }
        if !cx.terms.is_ground(region.pattern) {
            for other in std::mem::take(&mut kept) {
                if !covers(cx, [&region], &other)? {
                    kept.push(other);
                }
            }
        }
        kept.push(region.simplified(cx)?);
    }
    without_needless(cx, kept)
}

fn has_cover(cx: &mut Context, others: &[Region], region: &Region) -> Result<bool, Stop> {
    let sample = region.sample(cx)?;
    for other in others {
        cx.budget.spend(2)?;
        if other.contains(cx, sample) && covers(cx, [other], region)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Drops each region that the others have between them, and puts the rest in order: small patterns first, and then by
/// their samples.
fn without_needless(cx: &mut Context, mut regions: Vec<Region>) -> Result<Vec<Region>, Stop> {
    for place in (0..regions.len()).rev() {
        if covers(cx, regions[..place].iter().chain(&regions[place + 1..]), &regions[place])? {
            regions.remove(place);
        }
    }
    let mut sampled = Vec::new();
    for region in regions {
        let sample = region.sample(cx)?;
        let symbols = cx.terms.weight(region.pattern) - weight_of_numbers(cx, region.pattern);
        sampled.push((sample, solved(cx, region)?, symbols));
    }
    sampled.sort_by(|left, right| left.2.cmp(&right.2).then_with(|| cx.terms.compare(left.0, right.0)));
    Ok(sampled.into_iter().map(|(_, region, _)| region).collect())
}

/// What the numbers near the root of a pattern add to its weight, beyond one each.
fn weight_of_numbers(cx: &Context, pattern: Term) -> u32 {
    let mut stack = vec![pattern];
    let mut extra = 0u32;
    for _ in 0..SYMBOLS {
        let Some(term) = stack.pop() else { break };
        extra =
            extra.saturating_add(if cx.terms.is_number(term) { cx.terms.weight(term).saturating_sub(1) } else { 0 });
        stack.extend(cx.terms.arguments(term));
    }
    extra.min(cx.terms.weight(pattern))
}

/// The region with no bound on a variable that an equation gives, as in `L = T - 5, T > 5, T <= 15`.
fn solved(cx: &mut Context, mut region: Region) -> Result<Region, Stop> {
    for place in 0..region.conditions.len() {
        let Condition::Linear(equation, Comparison::Equal) = region.conditions[place].clone() else { continue };
        let Some((variable, slope)) = equation.parts().iter().min_by_key(|part| magnitude(&part.1)) else { continue };
        for condition in &mut region.conditions {
            if let Condition::Linear(sum, comparison) = condition
                && let Some(own) = sum.coefficient(*variable).filter(|_| *comparison != Comparison::Equal)
            {
                *sum = sum.clone().plus(&(-own / slope), &equation);
            }
        }
    }
    region.simplified(cx)
}

/// The region with its value in the place of each variable that has only one.
fn fixed(cx: &mut Context, region: &Region) -> Result<Region, Stop> {
    let mut equations = Vec::new();
    if !region.conditions.is_empty() {
        let sample = region.sample(cx)?;
        let values = cx.terms.matching(region.pattern, sample).unwrap_or_default();
        for variable in cx.terms.unknowns(&region.conditions.iter().flat_map(Condition::terms).collect::<Vec<_>>()) {
            let equation = Condition::equal(variable, values.apply(cx.terms, variable));
            if region.with(cx, &[equation.negated()])?.is_none() {
                equations.push(equation);
            }
        }
    }
    region.with(cx, &equations)?.ok_or(Stop::Effort)?.simplified(cx)
}

/// Drops the conditions without which the region is still inside the union.
fn widened(cx: &mut Context, mut region: Region, union: &[Region]) -> Result<Region, Stop> {
    for place in (0..region.conditions.len()).rev() {
        let mut wider = region.clone();
        let is_needed_by_sum = match wider.conditions.remove(place) {
            Condition::Is(Test::Number(variable)) => {
                wider.conditions.iter().filter_map(Condition::sum).any(|sum| sum.coefficient(variable).is_some())
            }
            _ => false,
        };
        if !is_needed_by_sum && covers(cx, union, &wider)? {
            region = wider;
        }
    }
    region.with(cx, &[])?.ok_or(Stop::Effort)?.canonical(cx)
}

/// A region around two that differ only in their numbers. It has each condition of one that the other satisfies.
fn hull(cx: &mut Context, first: &Region, second: &Region) -> Result<Option<Region>, Stop> {
    let Some(pattern) = common_pattern(cx, first.pattern, second.pattern) else { return Ok(None) };
    let (Some(first), Some(second)) = (spelt_out(cx, pattern, first), spelt_out(cx, pattern, second)) else {
        return Ok(None);
    };
    let mut conditions = Vec::new();
    for (own, other) in [(&first, &second), (&second, &first)] {
        for condition in own {
            let sorts = condition.sum().into_iter().flat_map(Sum::unknowns).map(|it| Condition::Is(Test::Number(it)));
            let has_sorts = sorts.into_iter().all(|sort| conditions.contains(&sort) || sort.truth(cx) == Some(true));
            if has_sorts && Region::new(cx, pattern, [&other[..], &[condition.negated()]].concat())?.is_none() {
                conditions.push(condition.clone());
            }
        }
    }
    Region::new(cx, pattern, conditions)?.map(|hull| hull.canonical(cx)).transpose()
}

/// The most specific pattern of which both are instances, if they differ only in variables and numbers.
fn common_pattern(cx: &mut Context, first: Term, second: Term) -> Option<Term> {
    fn walk(cx: &mut Context, pair: (Term, Term), seen: &mut Vec<(Term, Term)>, fuel: &mut u32) -> Option<Term> {
        *fuel = fuel.checked_sub(1)?;
        let (first, second) = pair;
        if first == second && cx.terms.is_ground(first) {
            return Some(first);
        }
        if [first, second].iter().all(|&term| term.is_unknown() || cx.terms.is_number(term)) {
            let number = seen.iter().position(|&other| other == pair).unwrap_or_else(|| {
                seen.push(pair);
                seen.len() - 1
            });
            return Some(Term::variable(number as u32));
        }
        let function = cx.terms.functor_of(first).filter(|&function| cx.terms.functor_of(second) == Some(function))?;
        let pairs: Vec<_> =
            cx.terms.arguments(first).iter().copied().zip(cx.terms.arguments(second).iter().copied()).collect();
        let arguments = pairs.into_iter().map(|pair| walk(cx, pair, seen, fuel)).collect::<Option<Vec<_>>>()?;
        Some(cx.terms.apply(function, &arguments))
    }
    walk(cx, (first, second), &mut Vec::new(), &mut { SYMBOLS })
}

/// The region as conditions on a more general pattern, with sorts first and each equation as two inequalities.
fn spelt_out(cx: &mut Context, pattern: Term, region: &Region) -> Option<Vec<Condition>> {
    let values = align(cx.terms, pattern, region.pattern).ok()?;
    let first_with = |value: Term| {
        values.iter().position(|&other| other == value).map_or(value, |place| Term::variable(place as u32))
    };
    let mut conditions: Vec<_> = region
        .conditions
        .iter()
        .map(|it| it.map(cx.terms, |terms, term| terms.map_unknowns(term, first_with)))
        .collect();
    let sorts = Sorts::new(cx, &region.conditions);
    for (variable, &value) in (0..).map(Term::variable).zip(&values) {
        let other = if value.is_unknown() { first_with(value) } else { value };
        if other == variable {
            continue;
        }
        if sorts.is_number(cx, value) != Some(true) {
            conditions.push(Condition::equal(variable, other));
            continue;
        }
        conditions.push(Condition::Is(Test::Number(variable)));
        conditions.push(Condition::Linear(Sum::unknown(variable) - &Sum::of(cx.terms, other), Comparison::Equal));
        if cx.terms.as_integer(value).is_some() {
            conditions.push(Condition::Is(Test::Integral(Sum::unknown(variable))));
        }
    }
    let mut spelt = Vec::new();
    for condition in conditions {
        if let Condition::Linear(sum, Comparison::Equal) = condition {
            spelt.extend([Comparison::AtLeast, Comparison::AtMost].map(|side| Condition::Linear(sum.clone(), side)));
        } else {
            spelt.push(condition);
        }
    }
    spelt.sort_by_key(|condition| !matches!(condition, Condition::Is(Test::Number(_))));
    Some(spelt)
}

/// Each region as a pattern with conditions, where `X > 5` in the order of terms stands for the numbers above 5 and
/// for all other terms, wherever the union has both.
pub(crate) fn over_all_terms(cx: &mut Context, regions: &[Region]) -> Result<Vec<(Term, Vec<Condition>)>, Stop> {
    let mut answers = Vec::<(usize, Vec<Condition>, Vec<Region>)>::new();
    let mut order: Vec<_> = regions.iter().enumerate().collect();
    // Those that can take in others go first.
    order.sort_by_cached_key(|(_, region)| {
        std::cmp::Reverse(region.conditions.iter().filter(|it| matches!(it, Condition::Is(Test::Number(_)))).count())
    });
    for (place, region) in order {
        if covers(cx, answers.iter().flat_map(|answer| &answer.2), region)? {
            continue;
        }
        let mut conditions = region.conditions.clone();
        let mut pieces = vec![region.clone()];
        for variable in cx.terms.unknowns(&[region.pattern]) {
            if let Some(wider) = in_order_of_terms(cx, &conditions, variable)
                && let Some(wider_pieces) = pieces_of(cx, region.pattern, &wider)?
                && wider_pieces.iter().try_fold(true, |all, piece| Ok::<_, Stop>(all && covers(cx, regions, piece)?))?
            {
                (conditions, pieces) = (wider, wider_pieces);
            }
        }
        answers.push((place, conditions, pieces));
    }
    answers.sort_by_key(|answer| answer.0);
    Ok(answers.into_iter().map(|(place, conditions, _)| (regions[place].pattern, conditions)).collect())
}

/// The conditions without the sort of a number that has only lower bounds, each a constant or a variable.
fn in_order_of_terms(cx: &mut Context, conditions: &[Condition], variable: Term) -> Option<Vec<Condition>> {
    let sort = Condition::Is(Test::Number(variable));
    let mut wider = Vec::new();
    for condition in conditions.iter().filter(|&condition| *condition != sort) {
        let Some(slope) = condition.sum().and_then(|sum| sum.coefficient(variable)) else {
            wider.push(condition.clone());
            continue;
        };
        let Condition::Linear(sum, comparison) = condition else { return None };
        let comparison = if *slope < Number::ZERO { comparison.flipped() } else { *comparison };
        let bound = Sum::unknown(variable).plus(&(Number::NEG_ONE / slope), sum);
        let below = (bound.clone() - &Number::ONE.into())
            .as_unknown()
            .filter(|_| Sorts::new(cx, conditions).is_integer(variable));
        let constant = bound.as_constant().and_then(|constant| cx.terms.number(constant).ok());
        wider.push(match (comparison, constant.or(bound.as_unknown()), below) {
            (Comparison::Unequal, Some(other), _) => Condition::equal(variable, other).negated(),
            (Comparison::Greater | Comparison::AtLeast, Some(other), _) => order(comparison, variable, other),
            (Comparison::AtLeast, _, Some(other)) => order(Comparison::Greater, variable, other),
            _ => return None,
        });
    }
    conditions.contains(&sort).then_some(wider)
}

fn order(comparison: Comparison, left: Term, right: Term) -> Condition {
    Condition::Is(Test::BuiltIn(Literal::Compare(comparison, left, right)))
}

/// The regions that conditions with built-ins stand for, if all their alternatives are exact.
fn pieces_of(cx: &mut Context, pattern: Term, conditions: &[Condition]) -> Result<Option<Vec<Region>>, Stop> {
    let mut cases = vec![(Vec::new(), true)];
    for condition in conditions {
        let Condition::Is(Test::BuiltIn(literal)) = *condition else {
            cases.iter_mut().for_each(|case| case.0.push(condition.clone()));
            continue;
        };
        let alternatives = cx.alternatives(literal);
        cx.budget.spend(16 * cases.len())?;
        let extended = |(old, is_exact): &(Vec<Condition>, bool)| {
            alternatives
                .iter()
                .map(|it| ([&old[..], &it.conditions].concat(), *is_exact && it.is_exact))
                .collect::<Vec<_>>()
        };
        cases = cases.iter().flat_map(extended).collect();
    }
    let mut pieces = Vec::new();
    for (conditions, is_exact) in cases {
        match Region::new(cx, pattern, conditions)? {
            Some(_) if !is_exact => return Ok(None),
            piece => pieces.extend(piece),
        }
    }
    Ok(Some(pieces))
}
