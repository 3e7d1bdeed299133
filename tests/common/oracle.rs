//! Random programs, and their stable models by brute force from the definition.

use std::fmt;

use super::Random;

/// Atoms are text, in which `X` and `Y` are variables.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub heads: Vec<String>,
    pub body: Vec<(String, bool)>,
}

#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub rules: Vec<Rule>,
    /// The terms that the variables range over. Atoms over other terms, and the instances that have them, are left out.
    pub terms: Vec<String>,
}

pub fn literal((atom, positive): &(String, bool)) -> String {
    format!("{}{atom}", if *positive { "" } else { "not " })
}

impl fmt::Display for Rules {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules.iter().try_for_each(|rule| {
            let body: Vec<_> = rule.body.iter().map(literal).collect();
            writeln!(out, "{}{}{}.", rule.heads.join(" | "), if body.is_empty() { "" } else { " :- " }, body.join(", "))
        })
    }
}

impl Rule {
    /// `widths` are the numbers of head atoms to choose from.
    pub fn random(random: &mut Random, heads: &[&str], body: &[&str], widths: &[usize]) -> Self {
        let heads: Vec<_> = (0..random.pick(widths)).map(|_| random.pick(heads).into()).collect();
        let length = usize::from(heads.len() < 2) + random.below(2) + random.below(2);
        Self { heads, body: (0..length).map(|_| (random.pick(body).into(), random.below(3) > 0)).collect() }
    }

    pub fn fact(atom: &str) -> Self {
        Self { heads: vec![atom.into()], body: Vec::new() }
    }

    /// Each is true unless the other is.
    pub fn either(first: &str, second: &str) -> [Self; 2] {
        [(first, second), (second, first)]
            .map(|(own, other)| Self { body: vec![(other.into(), false)], ..Self::fact(own) })
    }
}

pub const NORMAL: &[usize] = &[0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];
pub const DISJUNCTIVE: &[usize] = &[0, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3];
pub const PROPOSITIONS: &[&str] = &["p0", "p1", "p2", "p3", "p4", "p5", "p6"];
pub const RELATIONS: &[&str] = &["p(X)", "q(X)", "q(Y)", "r(X)", "r(a)", "t(X,Y)", "t(Y,X)", "t(X,X)", "t(X,b)"];

impl Rules {
    pub fn propositional(random: &mut Random, widths: &[usize]) -> Self {
        let mut rules = [Rule::either("p0", "p1"), Rule::either(random.pick(PROPOSITIONS), "p2")].concat();
        rules.extend((0..3 + random.below(6)).map(|_| Rule::random(random, PROPOSITIONS, PROPOSITIONS, widths)));
        Self { rules, terms: Vec::new() }
    }

    /// Unsafe rules over the constants a and b.
    pub fn relational(random: &mut Random, widths: &[usize]) -> Self {
        let mut rules = [
            [Rule::fact("t(a,b)"), Rule::fact(random.pick(&["r(b)", "p(a)", "t(b,b)"]))],
            Rule::either("p(X)", "q(X)"),
        ]
        .concat();
        rules.extend((0..2 + random.below(4)).map(|_| Rule::random(random, &RELATIONS[1..], RELATIONS, widths)));
        Self { rules, terms: vec!["a".into(), "b".into()] }
    }

    /// Each stable model, as its true atoms.
    pub fn stable_models(&self) -> Vec<Vec<String>> {
        let (mut atoms, mut ground) = (Vec::<String>::new(), Vec::new());
        let terms = if self.terms.is_empty() { vec![String::new()] } else { self.terms.clone() };
        let is_outside = |atom: &String| {
            terms.iter().any(|term| atom.contains(&format!("f({term})")) && !terms.contains(&format!("f({term})")))
        };
        for (rule, x, y) in self.rules.iter().flat_map(|rule| {
            terms.iter().flat_map(|x| terms.iter().map(move |y| (x, y))).map(move |(x, y)| (rule, x, y))
        }) {
            let instance = |atom: &String| atom.replace('X', x).replace('Y', y);
            if rule.heads.iter().map(instance).any(|atom| is_outside(&atom)) {
                continue;
            }
            let mut bits = |list: Vec<&String>| {
                list.into_iter().map(instance).fold(0u32, |bits, atom| {
                    atoms.extend((!atoms.contains(&atom)).then(|| atom.clone()));
                    bits | 1 << atoms.iter().position(|own| *own == atom).unwrap()
                })
            };
            let signed = |positive| rule.body.iter().filter(|own| own.1 == positive).map(|own| &own.0).collect();
            ground.push([bits(rule.heads.iter().collect()), bits(signed(true)), bits(signed(false))]);
        }
        let satisfies = |set: u32, reduct: u32| {
            ground
                .iter()
                .all(|&[heads, positive, negative]| positive & !set != 0 || negative & reduct != 0 || heads & set != 0)
        };
        let subsets =
            |set: u32| std::iter::successors(Some(set), move |&subset| Some(subset.checked_sub(1)? & set)).skip(1);
        let stable = (0..1 << atoms.len())
            .filter(|&set| satisfies(set, set) && !subsets(set).any(|subset| satisfies(subset, set)));
        stable
            .map(|set| (0..).zip(&atoms).filter(|own| set >> own.0 & 1 == 1).map(|own| own.1.clone()).collect())
            .collect()
    }
}

pub fn holds(model: &[String], (atom, positive): &(String, bool)) -> bool {
    model.contains(atom) == *positive
}
