//! Matching of answers against instances, apart from the prover's own terms.

use std::collections::HashMap;

use skepsis::Answer;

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

fn matches(bindings: &[(String, String)], values: &str) -> bool {
    let (values, mut bound) = (Reader(values).sequence(), HashMap::new());
    bindings.iter().zip(&values).all(|(binding, value)| fits(&Reader(&binding.1).term(), value, &mut bound))
}

/// Whether the answer has these values, in which a variable is a new term.
pub fn covers(answer: &Answer, values: &str) -> bool {
    matches(answer.bindings(), values) && !answer.exceptions().any(|exception| matches(exception, values))
}
