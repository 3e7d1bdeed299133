//! Matching of answers against instances, apart from the prover's own terms.

use std::collections::HashMap;

use skepsis::Answer;

use super::condition::{is_met, number};

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Variable(String),
    Apply(String, Vec<Term>),
}

struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn eat(&mut self, mark: char) -> bool {
        self.0.trim_start().strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    fn sequence(&mut self) -> Vec<Term> {
        let mut items = vec![self.term()];
        while self.eat(',') {
            items.push(self.term());
        }
        items
    }

    fn term(&mut self) -> Term {
        if self.eat('[') {
            let items = if self.0.starts_with(']') { Vec::new() } else { self.sequence() };
            let tail = if self.eat('|') { self.term() } else { Term::Apply("[]".into(), Vec::new()) };
            assert!(self.eat(']'));
            return items.into_iter().rev().fold(tail, |rest, item| Term::Apply("[|]".into(), vec![item, rest]));
        }
        let text = self.0.trim_start();
        let (name, rest) = text.split_at(text.find([',', '(', ')', '|', ']']).unwrap_or(text.len()));
        self.0 = rest;
        if name.starts_with(|c: char| c == '_' || c.is_uppercase()) {
            return Term::Variable(name.into());
        }
        let arguments = if self.eat('(') { self.sequence() } else { Vec::new() };
        assert!(arguments.is_empty() || self.eat(')'));
        Term::Apply(name.into(), arguments)
    }
}

fn fits(pattern: &Term, term: &Term, bound: &mut HashMap<String, Term>) -> bool {
    match (pattern, term) {
        (Term::Variable(name), _) => bound.entry(name.clone()).or_insert_with(|| term.clone()) == term,
        (Term::Apply(f, xs), Term::Apply(g, ys)) => {
            f == g && xs.len() == ys.len() && xs.iter().zip(ys).all(|(x, y)| fits(x, y, bound))
        }
        _ => false,
    }
}

/// What the variables of the bindings are, if these values are an instance of them.
fn matching(bindings: &[(String, String)], values: &str) -> Option<HashMap<String, Term>> {
    let (values, mut bound) = (Reader(values).sequence(), HashMap::new());
    let is_instance =
        bindings.iter().zip(&values).all(|(binding, value)| fits(&Reader(&binding.1).term(), value, &mut bound));
    is_instance.then_some(bound)
}

/// Whether the answer has these values, in which a variable is a new term.
pub fn covers(answer: &Answer, values: &str) -> bool {
    let Some(bound) = matching(answer.bindings(), values) else { return false };
    let value = |variable: &str| if let Term::Apply(name, _) = &bound[variable] { number(name) } else { None };
    answer.conditions().iter().all(|condition| is_met(condition, &value))
        && answer.exceptions().all(|exception| matching(exception, values).is_none())
}
