//! Visiting and rewriting the unknowns of a term: its variables and parameters.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Term, Terms};

/// How many nodes a rewrite may visit by plain recursion before it starts again with a stack and a memo.
const SHALLOW: u32 = 64;

impl Terms {
    /// The term with each unknown replaced by `replace` of it. `replace` may be asked twice about one unknown.
    #[inline]
    pub fn map_unknowns(&mut self, term: Term, mut replace: impl FnMut(Term) -> Term) -> Term {
        if term.is_unknown() {
            return replace(term);
        }
        let mut fuel = SHALLOW;
        self.map_shallow(term, &mut replace, &mut fuel)
            .unwrap_or_else(|| self.map_deep(term, &mut FxHashMap::default(), false, &mut replace))
    }

    fn map_shallow(&mut self, term: Term, replace: &mut impl FnMut(Term) -> Term, fuel: &mut u32) -> Option<Term> {
        if self.is_ground(term) {
            return Some(term);
        }
        *fuel = fuel.checked_sub(1)?;
        let mut arguments = SmallVec::<[Term; 8]>::from_slice(self.arguments(term));
        for argument in &mut arguments {
            let unknown = argument.is_unknown();
            *argument = if unknown { replace(*argument) } else { self.map_shallow(*argument, replace, fuel)? };
        }
        Some(if self.arguments(term) == &arguments[..] { term } else { self.apply(self.predicate(term), &arguments) })
    }

    /// The term under bindings whose values can have bound unknowns in turn. They must form no cycle. `done` keeps
    /// the results for subterms from one call to the next.
    pub fn resolve(
        &mut self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
        mut value: impl FnMut(Term) -> Term,
    ) -> Term {
        self.map_deep(term, done, true, &mut value)
    }

    /// With `again`, what replaces an unknown is rewritten in turn, so the replacements must form no cycle.
    fn map_deep(
        &mut self,
        root: Term,
        done: &mut FxHashMap<Term, Term>,
        again: bool,
        replace: &mut impl FnMut(Term) -> Term,
    ) -> Term {
        let mut stack = vec![(root, false)];
        while let Some((term, ready)) = stack.pop() {
            if self.is_ground(term) || done.contains_key(&term) {
                continue;
            }
            let result = |part: Term| done.get(&part).copied().unwrap_or(part);
            if term.is_unknown() {
                let value = replace(term);
                if again && !ready && value != term {
                    stack.extend([(term, true), (value, false)]);
                } else {
                    done.insert(term, if ready { result(value) } else { value });
                }
            } else if ready {
                let arguments: SmallVec<[Term; 8]> = self.arguments(term).iter().copied().map(result).collect();
                done.insert(term, self.apply(self.predicate(term), &arguments));
            } else {
                stack.push((term, true));
                stack.extend(self.arguments(term).iter().rev().map(|&argument| (argument, false)));
            }
        }
        done.get(&root).copied().unwrap_or(root)
    }

    /// The term with variable `i` replaced by `values[i]`, where there is such a value.
    #[inline]
    pub fn instantiate(&mut self, term: Term, values: &[Term]) -> Term {
        self.map_unknowns(term, |unknown| {
            unknown.as_variable().and_then(|number| values.get(number as usize)).copied().unwrap_or(unknown)
        })
    }

    /// The term with `offset` added to the number of each variable.
    pub fn shift(&mut self, term: Term, offset: u32) -> Term {
        self.map_unknowns(term, |unknown| {
            unknown.as_variable().map_or(unknown, |number| Term::variable(number + offset))
        })
    }

    /// The term with its variables numbered from 0 in order of appearance, so that variants become equal.
    #[inline]
    pub fn canonical(&mut self, term: Term) -> Term {
        if !self.has_variable(term) {
            return term;
        }
        self.renumber(term, |unknown, number| unknown.as_variable().map(|_| Term::variable(number)))
    }

    /// The canonical term in which parameters have become variables too.
    pub fn generalise(&mut self, term: Term) -> Term {
        self.renumber(term, |_, number| Some(Term::variable(number)))
    }

    /// The term with its unknowns replaced by the parameters from `first` on.
    pub fn freeze(&mut self, term: Term, first: u32) -> Term {
        self.renumber(term, |_, number| Some(Term::parameter(first + number)))
    }

    fn renumber(&mut self, term: Term, rename: impl Fn(Term, u32) -> Option<Term>) -> Term {
        let mut few = SmallVec::<[(Term, Term); 8]>::new();
        let mut many = FxHashMap::default();
        self.map_unknowns(term, |unknown| {
            if let Some(known) = few.iter().find(|pair| pair.0 == unknown).map(|pair| &pair.1).or(many.get(&unknown)) {
                return *known;
            }
            let Some(new) = rename(unknown, (few.len() + many.len()) as u32) else { return unknown };
            if few.len() < few.inline_size() {
                few.push((unknown, new));
            } else {
                many.insert(unknown, new);
            }
            new
        })
    }

    /// The distinct unknowns of the terms, in order of appearance.
    pub fn unknowns(&self, terms: &[Term]) -> Vec<Term> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut stack: Vec<Term> = terms.iter().rev().copied().collect();
        while let Some(term) = stack.pop() {
            if !self.is_ground(term) && seen.insert(term) {
                if term.is_unknown() {
                    found.push(term);
                }
                stack.extend(self.arguments(term).iter().rev());
            }
        }
        found
    }

    pub fn first_variable(&self, term: Term) -> Option<Term> {
        self.unknowns(&[term]).into_iter().find(|unknown| unknown.as_variable().is_some())
    }

    /// One more than the highest number of a variable in the term.
    pub fn variable_bound(&self, term: Term) -> u32 {
        if !self.has_variable(term) {
            return 0;
        }
        self.unknowns(&[term]).iter().filter_map(|unknown| unknown.as_variable()).max().map_or(0, |most| most + 1)
    }
}
