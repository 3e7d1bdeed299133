//! The state of a derivation. It is persistent, so a copy to go back to costs nothing.

use im::{HashMap, Vector};

use crate::program::{Literal, Query};
use crate::term::{Substitution, Term, Terms};

/// A goal with hypotheses.
#[derive(Clone, Debug, Default)]
pub(crate) struct HGoal {
    pub goal: Vector<Literal>,
    /// Oldest first.
    pub hypotheses: Vector<Literal>,
    index: HashMap<Literal, (), rustc_hash::FxBuildHasher>,
}

impl HGoal {
    pub(super) fn assume(&mut self, literal: Literal) {
        if self.index.insert(literal, ()).is_none() {
            self.hypotheses.push_back(literal);
        }
    }

    pub fn assumes(&self, literal: Literal) -> bool {
        self.index.contains_key(&literal)
    }

    /// Whether the atom or its negation is a hypothesis.
    pub fn decides(&self, atom: Term) -> bool {
        self.assumes(Literal::Positive(atom)) || self.assumes(Literal::Negative(atom))
    }
}

/// A skeptical goal: a sequence of h-goals.
pub(crate) type SGoal = Vector<HGoal>;

/// A skeptical derivation, as its last s-goal and what the next step needs of the earlier ones.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    /// The h-goals that remain.
    pub s_goal: SGoal,
    /// The restart goal, under the substitution so far.
    pub restart: Vector<Literal>,
    /// The query's atom under the substitution so far. At the end its arguments are the answer substitution.
    pub answer: Term,
    /// No variable in use has this number or a higher one.
    pub fresh: u32,
    /// Whether some goal may have a variable. Until one has, a substitution changes nothing.
    pub(super) has_variables: bool,
}

impl Derivation {
    /// Starts on the query, with its variables replaced by the arguments of `case`.
    pub fn new(terms: &mut Terms, query: &Query, case: Term) -> Self {
        let values = terms.arguments(case).to_vec();
        let mut instance = |literal: &Literal| literal.map(|term| terms.instantiate(term, &values));
        let mut first = HGoal { goal: query.goal.iter().map(&mut instance).collect(), ..HGoal::default() };
        for hypothesis in &query.hypotheses {
            first.assume(instance(hypothesis));
        }
        Self {
            restart: first.goal.clone(),
            s_goal: Vector::unit(first),
            answer: case,
            fresh: terms.variable_bound(case),
            has_variables: terms.has_variable(case),
        }
    }

    pub fn is_successful(&self) -> bool {
        self.s_goal.is_empty()
    }

    /// Binds the query's variables as in `case`, if that is an instance of the answer so far.
    pub fn specialise(&mut self, terms: &mut Terms, case: Term) {
        if let Some(matching) = terms.matching(self.answer, case) {
            self.substitute(terms, &matching);
        }
    }

    /// How many literals a substitution runs through.
    pub fn substituted_literals(&self) -> usize {
        if !self.has_variables {
            return 0;
        }
        self.s_goal.iter().map(|h_goal| h_goal.goal.len() + h_goal.hypotheses.len()).sum()
    }

    /// One substitution runs through the whole s-goal.
    pub fn substitute(&mut self, terms: &mut Terms, unifier: &Substitution) {
        if !self.has_variables || unifier.is_empty() {
            return;
        }
        self.answer = unifier.apply(terms, self.answer);
        let mut has_variables = terms.has_variable(self.answer);
        let mut apply = |literal: Literal| {
            literal.map(|term| {
                let instance = unifier.apply(terms, term);
                has_variables |= terms.has_variable(instance);
                instance
            })
        };
        self.restart = self.restart.iter().copied().map(&mut apply).collect();
        for h_goal in self.s_goal.iter_mut() {
            let old = std::mem::take(h_goal);
            h_goal.goal = old.goal.iter().copied().map(&mut apply).collect();
            for hypothesis in old.hypotheses {
                h_goal.assume(apply(hypothesis));
            }
        }
        self.has_variables = has_variables;
    }
}
