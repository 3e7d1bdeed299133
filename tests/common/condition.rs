//! The conditions of an answer, evaluated from their text apart from the prover.

use dashu_ratio::RBig;

/// `None` for a term that is no number.
pub fn number(text: &str) -> Option<RBig> {
    let is_number = text.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
    is_number.then(|| text.replace('r', "/").parse().unwrap())
}

/// What a side of a comparison comes to. A term that is no number lies above them all.
#[derive(PartialEq, PartialOrd)]
enum Side {
    Number(RBig),
    Other,
}

/// `None` where a term that is no number is computed with.
fn side(text: &str, value: &impl Fn(&str) -> Option<RBig>) -> Option<Side> {
    if let Some((dividend, modulus)) = text.split_once(" mod ") {
        let Side::Number(dividend) = side(dividend.trim_matches(['(', ')']), value)? else { return None };
        let modulus = number(modulus).unwrap();
        return Some(Side::Number(&dividend - RBig::from((&dividend / &modulus).floor()) * modulus));
    }
    if text.starts_with(|first: char| first == '_' || first.is_uppercase()) && !text.contains(' ') {
        return Some(value(text).map_or(Side::Other, Side::Number));
    }
    let mut total = RBig::ZERO;
    for part in text.replace(" - ", " + -1*").split(" + ") {
        let factors = part.split('*').map(|factor| number(factor).or_else(|| value(factor)));
        total += factors.collect::<Option<Vec<_>>>()?.into_iter().fold(RBig::ONE, |product, factor| product * factor);
    }
    Some(Side::Number(total))
}

/// `value` gives the number that a variable stands for.
pub fn is_met(condition: &str, value: &impl Fn(&str) -> Option<RBig>) -> bool {
    if let Some(opposite) = condition.strip_prefix("not ") {
        return !is_met(opposite, value);
    }
    if let Some((sort @ ("integer" | "number"), variable)) = condition.trim_end_matches(')').split_once('(') {
        return value(variable).is_some_and(|number| sort == "number" || number.is_int());
    }
    let split = |symbol| Some((symbol, condition.split_once(&format!(" {symbol} "))?));
    let (symbol, (left, right)) = ["<", "<=", ">", ">=", "=", "!="].into_iter().find_map(split).unwrap();
    let (Some(left), Some(right)) = (side(left, value), side(right, value)) else { return false };
    match symbol {
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        ">=" => left >= right,
        "=" => left == right,
        _ => left != right,
    }
}
