//! The heads of the rules for an aggregate's elements, `elements(Key, Weight, Rest)`. Two instances count once exactly
//! where their heads are equal.

use super::lowering::Lowering;
use crate::program::{self, Edition, Function, Role};
use crate::syntax::tree::{Aggregate, Element, Formula, Shape};
use crate::term::{Kind, Term};

/// In plain braces the weights 0, 1 and 2 are for an atom under that many `not`, and these for all else.
const FIRST_OTHER_WEIGHT: i64 = 3;

/// The literal of an element in plain braces, taken apart.
struct Counted<'a> {
    nots: i64,
    /// The `_` that are bound under its `not`.
    anonymous: &'a [Term],
    core: &'a Formula,
}

impl<'a> Counted<'a> {
    fn new(element: &'a Element) -> Self {
        let mut counted =
            Self { nots: 0, anonymous: &[], core: element.literal.as_ref().unwrap_or(&element.condition) };
        loop {
            counted.core = match &counted.core.shape {
                Shape::Not(inner) => {
                    counted.nots += 1;
                    inner
                }
                Shape::Exists(variables, inner) => {
                    counted.anonymous = variables;
                    inner
                }
                _ => return counted,
            };
        }
    }
}

impl Lowering<'_> {
    /// A new predicate for elements that share these variables with their rule.
    pub(super) fn element_predicate(&mut self, function: Function, shared: &[Term]) -> program::Aggregate {
        let key = self.terms.tuple(shared);
        let atom = self.auxiliary(Role::Element, Vec::new(), &[key; 3]);
        program::Aggregate { function, elements: self.terms.predicate(atom), key, recursive: false }
    }

    /// The weight and the rest of a written tuple. An empty one is nothing to `#min` and `#max`.
    pub(super) fn weighed(&mut self, function: Function, tuple: &[Term]) -> Option<(Term, Term)> {
        match tuple {
            [weight, rest @ ..] => Some((*weight, self.terms.tuple(rest))),
            [] if matches!(function, Function::Min | Function::Max) => None,
            [] => Some((self.terms.tuple(&[]), self.terms.integer(0))),
        }
    }

    /// The weight and the rest of the tuple for the element at this place in plain braces. Equal atoms count once.
    /// Another literal counts once for each copy that its element's pools make, and each value of its own variables.
    pub(super) fn counted(&mut self, aggregate: &Aggregate, place: usize, copy: Option<i64>) -> (Term, Term) {
        let element = &aggregate.elements[place];
        let counted = Counted::new(element);
        if let Shape::Atom(atom) = counted.core.shape
            && !self.keeps_first_tuple(aggregate, place)
        {
            let atom = self.choose(atom);
            let blank = self.blank();
            let anonymous = |variable| if counted.anonymous.contains(&variable) { blank } else { variable };
            return (self.terms.integer(counted.nots), self.terms.map_unknowns(atom, anonymous));
        }
        let mut items = self.varying(&counted.core.terms());
        items.retain(|variable| !counted.anonymous.contains(variable));
        if let Some(copy) = copy {
            items.push(self.terms.integer(copy));
        }
        (self.terms.integer(FIRST_OTHER_WEIGHT + place as i64), self.terms.tuple(&items))
    }

    /// The first edition tells `not p(X,_)` by its place and its variables. That is right unless it can meet its like.
    fn keeps_first_tuple(&self, aggregate: &Aggregate, place: usize) -> bool {
        let projected = |element| match Counted::new(element) {
            Counted { core: &Formula { shape: Shape::Atom(atom), .. }, anonymous: [_, ..], nots } => Some((atom, nots)),
            _ => None,
        };
        let element = &aggregate.elements[place];
        let Some((atom, nots)) = projected(element).filter(|_| self.program.edition == Edition::First) else {
            return false;
        };
        let is_alike = |&(other, other_nots): &(Term, i64)| {
            let mut alternatives = self.scope.alternatives(other).into_iter();
            other_nots == nots && alternatives.any(|other| self.terms.predicate(other) == self.terms.predicate(atom))
        };
        aggregate.elements.iter().filter_map(projected).filter(is_alike).count() == 1
            && !element.parts().any(|part| self.has_alternatives(part))
            && !self.has_definitions(Counted::new(element).core)
    }

    /// Stands in a tuple for a variable whose value does not tell elements apart.
    pub(super) fn blank(&mut self) -> Term {
        self.terms.build("any", Kind::Internal, &[])
    }
}
