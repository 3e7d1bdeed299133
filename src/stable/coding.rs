//! Which of the solver's variables stands for which atom.
//!
//! *Plain* literals are over the module's atoms, and then over gates, which are further atoms that stand for
//! conjunctions. An atom whose only rule is `atom :- literal` is an alias of that literal, and has its code. So each
//! variable has one atom that represents it, and the others lead there by a chain of aliases.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{Code, Coded, Variable};
use crate::ground::{Atom, Instance, Lit, Module};

#[derive(Default)]
pub(super) struct Coding {
    /// For each atom.
    codes: Vec<Code>,
    /// For each variable.
    representatives: Vec<Atom>,
    /// Where a certificate is wanted: the literals whose conjunction each gate is.
    pub gates: FxHashMap<Atom, Rc<[Lit]>>,
}

impl Coding {
    pub fn new(module: &Module) -> Self {
        let mut codes: Vec<Option<Code>> = vec![None; module.atom_count()];
        let mut representatives = Vec::new();
        let mut is_visited = vec![false; module.atom_count()];
        let mut chain = Vec::new();
        for first in module.numbers() {
            // The chain ends at an atom that is no alias or has a code, or where it meets itself.
            let mut last = first;
            while !std::mem::replace(&mut is_visited[last.index()], true)
                && let Some(literal) = only_literal(module, last)
            {
                chain.push((last, literal));
                last = literal.atom();
            }
            if codes[last.index()].is_none() {
                codes[last.index()] = Some(Variable::at(representatives.len()).positive());
                representatives.push(last);
            }
            while let Some((alias, literal)) = chain.pop() {
                if alias != last {
                    codes[alias.index()] =
                        codes[literal.atom().index()].map(|code| code.with_sign(literal.is_positive()));
                }
            }
        }
        Self { codes: codes.into_iter().flatten().collect(), representatives, gates: FxHashMap::default() }
    }

    pub fn variable_count(&self) -> usize {
        self.representatives.len()
    }

    /// A new atom with a new variable.
    pub fn add_atom(&mut self) -> Atom {
        let atom = Atom::at(self.codes.len());
        self.codes.push(Variable::at(self.representatives.len()).positive());
        self.representatives.push(atom);
        atom
    }

    pub fn code(&self, literal: Lit) -> Code {
        self.codes[literal.atom().index()].with_sign(literal.is_positive())
    }

    pub fn codes(&self, literals: &[Lit]) -> Vec<Code> {
        literals.iter().map(|&literal| self.code(literal)).collect()
    }

    pub fn coded(&self, literal: Lit) -> Coded {
        Coded { plain: literal, code: self.code(literal) }
    }

    /// The literal with this code whose atom is no alias.
    pub fn representative(&self, code: Code) -> Lit {
        Lit::new(self.representatives[code.variable().index()], code.is_positive())
    }

    /// The literal that an atom is an alias of.
    pub fn aliased(&self, module: &Module, atom: Atom) -> Option<Lit> {
        let is_representative = self.representative(self.code(atom.positive())).atom() == atom;
        if is_representative { None } else { only_literal(module, atom) }
    }
}

/// The literal where the atom's only rule is `atom :- literal`.
fn only_literal(module: &Module, atom: Atom) -> Option<Lit> {
    let [Instance { is_gap: false, body, other_heads, .. }] = module.rules_for(atom) else { return None };
    (body.len() == 1 && other_heads.is_empty()).then(|| body[0])
}
