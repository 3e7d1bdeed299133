//! The terms of a rule as small programs: one that makes the term from the values of the variables, and one that takes
//! a ground term apart.

use smallvec::SmallVec;

use super::scope::Variables;
use crate::term::{Functor, Term, Terms};

type Stack = SmallVec<[Term; 12]>;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Ground(Term),
    Variable(u32),
}

impl Operand {
    fn of(terms: &Terms, term: Term) -> Option<Self> {
        term.as_variable().map(Self::Variable).or(terms.is_ground(term).then_some(Self::Ground(term)))
    }

    #[inline(always)]
    fn value(self, values: &[Term]) -> Term {
        match self {
            Self::Ground(term) => term,
            Self::Variable(number) => values[number as usize],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Making {
    Push(Operand),
    /// To so many of the last terms.
    Apply(Functor, u32),
}

/// A term all of whose variables are bound.
#[derive(Clone, Debug)]
pub(super) enum Maker {
    Plain(Operand),
    Compound(Box<[Making]>),
}

impl Maker {
    pub fn new(terms: &Terms, term: Term) -> Self {
        if let Some(operand) = Operand::of(terms, term) {
            return Self::Plain(operand);
        }
        let mut steps = Vec::new();
        let mut open = vec![term];
        while let Some(part) = open.pop() {
            match Operand::of(terms, part) {
                Some(operand) => steps.push(Making::Push(operand)),
                None => {
                    steps.push(Making::Apply(terms.predicate(part), terms.arguments(part).len() as u32));
                    open.extend(terms.arguments(part));
                }
            }
        }
        steps.reverse();
        Self::Compound(steps.into())
    }

    #[inline(always)]
    pub fn make(&self, terms: &mut Terms, values: &[Term]) -> Term {
        match self {
            Self::Plain(operand) => operand.value(values),
            Self::Compound(steps) => run(steps, values, |functor, arguments| Some(terms.apply(functor, arguments)))
                .unwrap_or(Term::variable(0)),
        }
    }

    /// The term, only if it has been made before.
    #[inline(always)]
    pub fn find(&self, terms: &Terms, values: &[Term]) -> Option<Term> {
        match self {
            Self::Plain(operand) => Some(operand.value(values)),
            Self::Compound(steps) => run(steps, values, |functor, arguments| terms.find(functor, arguments)),
        }
    }
}

#[inline(never)]
fn run(steps: &[Making], values: &[Term], mut apply: impl FnMut(Functor, &[Term]) -> Option<Term>) -> Option<Term> {
    let mut stack = Stack::new();
    for &step in steps {
        let term = match step {
            Making::Push(operand) => operand.value(values),
            Making::Apply(functor, arity) => {
                let first = stack.len() - arity as usize;
                let term = apply(functor, &stack[first..])?;
                stack.truncate(first);
                term
            }
        };
        stack.push(term);
    }
    stack.pop()
}

#[derive(Clone, Copy, Debug)]
enum Matching {
    Bind(u32),
    Compare(Operand),
    /// The arguments come next, the last first.
    Open(Functor),
}

/// A term that gives values to those of its variables that are not bound.
#[derive(Clone, Debug)]
pub(super) struct Matcher(Box<[Matching]>);

impl Matcher {
    pub fn new(terms: &Terms, term: Term, mut bound: Variables) -> Self {
        let mut steps = Vec::new();
        let mut open = vec![term];
        while let Some(part) = open.pop() {
            steps.push(match Operand::of(terms, part) {
                Some(Operand::Variable(number)) if bound >> number & 1 == 0 => {
                    bound |= 1 << number;
                    Matching::Bind(number)
                }
                Some(operand) => Matching::Compare(operand),
                None => {
                    open.extend(terms.arguments(part));
                    Matching::Open(terms.predicate(part))
                }
            });
        }
        Self(steps.into())
    }

    #[inline(always)]
    pub fn fits(&self, terms: &Terms, term: Term, values: &mut [Term]) -> bool {
        match *self.0 {
            [Matching::Bind(number)] => {
                values[number as usize] = term;
                true
            }
            [Matching::Compare(operand)] => operand.value(values) == term,
            _ => self.fits_compound(terms, term, values),
        }
    }

    fn fits_compound(&self, terms: &Terms, term: Term, values: &mut [Term]) -> bool {
        let mut open = Stack::new();
        open.push(term);
        self.0.iter().all(|&step| {
            let part = open.pop().unwrap_or(term);
            match step {
                Matching::Bind(number) => values[number as usize] = part,
                Matching::Compare(operand) => return operand.value(values) == part,
                Matching::Open(functor) if terms.predicate(part) == functor => {
                    open.extend_from_slice(terms.arguments(part))
                }
                Matching::Open(_) => return false,
            }
            true
        })
    }
}
