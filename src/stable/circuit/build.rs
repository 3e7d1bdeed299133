//! The gates of a module's completion. Their nodes are numbered as atoms are, and node 0 is true.

use smallvec::SmallVec;

use crate::budget::{Budget, Limit};
use crate::ground::{Atom, Instance, Lit, Module};
use crate::program::Threshold;

/// One sum may take no more gates than this.
const MOST_GATES_OF_SUM: u128 = 20_000;

pub(super) struct Gates {
    /// For each node, the literals that it is the conjunction of. An input has none. Each comes after its parts.
    pub parts: Vec<SmallVec<[Lit; 4]>>,
    /// The node of each atom of the module, once it has been made.
    codes: Vec<Option<Lit>>,
    /// The clauses that each model satisfies.
    pub constraints: Vec<Vec<Lit>>,
}

pub(super) fn truth() -> Lit {
    Atom::at(0).positive()
}

impl Gates {
    /// `None` if the completion would have more models than the module, or a sum is too large.
    pub fn new(module: &Module, budget: &Budget) -> Result<Option<Self>, Limit> {
        let cycles = module.positive_cycles();
        if module.numbers().any(|atom| cycles.on_cycle(atom)) {
            return Ok(None);
        }
        let mut gates =
            Self { parts: vec![SmallVec::new()], codes: vec![None; module.atom_count()], constraints: Vec::new() };
        let upward = module.upward();
        let (complements, others): (Vec<_>, Vec<_>) = upward.iter().partition(|&&it| chosen_by(module, it).is_some());
        for atom in others {
            budget.spend(4 + module.rules_for(atom).len())?;
            let Some(definition) = gates.definition(module, atom) else { return Ok(None) };
            // An atom on a cycle through negation may have been guessed before.
            if let Some(guess) = gates.codes[atom.index()].replace(definition) {
                gates.constraints.extend([vec![guess, !definition], vec![!guess, definition]]);
            }
        }
        for atom in complements {
            gates.codes[atom.index()] = Some(gates.literal(module, atom.positive()));
        }
        for denial in module.instances.iter().filter(|instance| instance.head.is_none()) {
            budget.spend(denial.body.len())?;
            let clause = denial.body.iter().map(|&literal| !gates.literal(module, literal)).collect();
            gates.constraints.push(clause);
        }
        Ok(Some(gates))
    }

    /// For a literal of the module, or of an atom that has been added.
    pub fn code(&self, literal: Lit) -> Lit {
        let code = self.codes[literal.atom().index()].unwrap_or(!truth());
        if literal.is_positive() { code } else { !code }
    }

    /// Adds an atom that is free.
    pub fn add_atom(&mut self) -> Atom {
        let input = self.input();
        self.codes.push(Some(input));
        Atom::at(self.codes.len() - 1)
    }

    fn input(&mut self) -> Lit {
        self.parts.push(SmallVec::new());
        Atom::at(self.parts.len() - 1).positive()
    }

    /// An atom that has no node yet is guessed.
    fn literal(&mut self, module: &Module, literal: Lit) -> Lit {
        let literal = match chosen_by(module, literal.atom()) {
            Some(chosen) => Lit::new(chosen, !literal.is_positive()),
            None => literal,
        };
        if self.codes[literal.atom().index()].is_none() {
            self.codes[literal.atom().index()] = Some(self.input());
        }
        self.code(literal)
    }

    fn all(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let mut parts: SmallVec<[Lit; 4]> = parts.into_iter().filter(|&part| part != truth()).collect();
        parts.sort_unstable_by_key(|part| part.slot());
        parts.dedup();
        match parts[..] {
            _ if parts.contains(&!truth()) || parts.windows(2).any(|pair| pair[0] == !pair[1]) => !truth(),
            [] => truth(),
            [only] => only,
            _ => {
                self.parts.push(parts);
                Atom::at(self.parts.len() - 1).positive()
            }
        }
    }

    fn any(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(parts.into_iter().map(|part| !part))
    }

    fn definition(&mut self, module: &Module, atom: Atom) -> Option<Lit> {
        if module.is_input(atom) {
            return module.rules_for(atom).is_empty().then(|| self.input());
        }
        if let Some(sum) = module.thresholds.get(&atom) {
            return self.sum(module, sum);
        }
        // The `not not a` in a rule for a becomes an input, by which a is chosen.
        let mut choice = None;
        let mut bodies = Vec::new();
        for instance in module.rules_for(atom) {
            let mut parts = SmallVec::<[Lit; 8]>::new();
            for literal in instance.needed() {
                let is_choice = !literal.is_positive() && chosen_by(module, literal.atom()) == Some(atom);
                parts.push(if is_choice {
                    *choice.get_or_insert_with(|| self.input())
                } else {
                    self.literal(module, literal)
                });
            }
            bodies.push(self.all(parts));
        }
        Some(self.any(bodies))
    }

    /// Counts the true literals, or the false ones if fewer of them decide it.
    fn sum(&mut self, module: &Module, sum: &Threshold<Lit>) -> Option<Lit> {
        let total: i128 = sum.literals.iter().map(|&(_, weight)| i128::from(weight)).sum();
        let counts_true = sum.bound <= total - sum.bound + 1;
        let bound = u128::try_from(if counts_true { sum.bound } else { total - sum.bound + 1 }).unwrap_or(0);
        if bound.saturating_mul(sum.literals.len().max(1) as u128) > MOST_GATES_OF_SUM {
            return None;
        }
        // For each weight up to the bound: that the literals so far reach it.
        let mut reached: Vec<_> = (0..=bound).map(|weight| if weight == 0 { truth() } else { !truth() }).collect();
        for &(literal, weight) in &sum.literals {
            let literal = self.literal(module, if counts_true { literal } else { !literal });
            for target in (1..reached.len()).rev() {
                let with_it = self.all([literal, reached[(target as u64).saturating_sub(weight) as usize]]);
                reached[target] = self.any([reached[target], with_it]);
            }
        }
        reached.pop().map(|is_reached| if counts_true { is_reached } else { !is_reached })
    }
}

/// For an atom whose one rule is `this :- not a`: the atom a, which is never such a complement itself.
fn chosen_by(module: &Module, atom: Atom) -> Option<Atom> {
    let negated = |atom| match module.rules_for(atom) {
        [instance @ Instance { body, .. }] if module.is_normal_instance(instance) && body.len() == 1 => {
            Some(body[0]).filter(|literal| !literal.is_positive()).map(Lit::atom)
        }
        _ => None,
    };
    let other = negated(atom)?;
    // Of `a :- not b. b :- not a.` one is the choice.
    let is_mutual = negated(other) == Some(atom) && other < atom;
    (is_mutual || negated(other).is_none()).then_some(other)
}
