//! The rules of the calculus, one function each.

use im::Vector;

use super::{Derivation, HGoal};
use crate::program::{Context, DENIAL, Label, Literal, Rule, RuleId, Solution, Stop};
use crate::term::{Kind, Substitution, Term, Terms};

/// A rule of the calculus, applied to one literal of one h-goal. Both count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub h_goal: usize,
    pub literal: usize,
    pub inference: Inference,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Inference {
    /// Resolution with a rule, or with its instance for these values of all its variables.
    Resolution(Label, Option<Vec<Term>>),
    /// Resolution with this hypothesis, or with the one that equals the literal.
    Hypothesis(Option<Literal>),
    Contradiction(Literal),
    Split(Literal),
    Success,
    /// `counter_support` is one for `atom`, an instance of the negated one. The atoms of `unfounded` show that.
    Failure {
        atom: Term,
        counter_support: Vec<Term>,
        unfounded: Vec<Term>,
    },
    Evaluation,
}

/// Why a step is not an instance of its rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Misstep {
    #[error("there is no such h-goal")]
    NoHGoal,
    #[error("the h-goal has no such literal")]
    NoLiteral,
    #[error("the program has no rule {0}")]
    NoRule(Label),
    #[error("rule {0} is disjunctive")]
    Disjunctive(Label),
    #[error("rule {0} has {1} variables")]
    ValueCount(Label, usize),
    #[error("an undefined term may drop this instance of rule {0}")]
    Dropped(Label),
    #[error("the selected literal is of the wrong kind for this rule")]
    WrongLiteral,
    #[error("the selected literal does not unify with what it is resolved against")]
    NoUnifier,
    #[error("the literal is not among the hypotheses")]
    NoHypothesis,
    #[error("the goal is not empty")]
    Unfinished,
    #[error("the built-in is false")]
    False,
    #[error("the built-in has too few of its variables bound")]
    Unbound,
    #[error("a term is outside the universe")]
    OutsideUniverse,
    #[error("the atoms are not a counter-support: a support through rule {0} is not contradicted")]
    NotCounterSupport(Label),
    #[error("stopped")]
    Stopped(Stop),
}

impl From<Stop> for Misstep {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// What the calculus takes from outside.
pub(crate) trait Theory {
    /// Whether the term lies in the universe, whatever its unknowns are.
    fn admit(&mut self, cx: &mut Context, term: Term) -> Result<(), Misstep>;
    /// Whether the program has the rule's instance at these values.
    fn has_instance(&mut self, cx: &mut Context, rule: &Rule, values: &[Term]) -> Result<(), Misstep>;
    /// Whether `counter_support` contradicts every support of the atom.
    fn counter(
        &mut self,
        cx: &mut Context,
        atom: Term,
        counter_support: &[Term],
        unfounded: &[Term],
    ) -> Result<(), Misstep>;
}

/// For a search, whose steps are checked afterwards, and for showing steps that have been. The checker never uses it.
pub(crate) struct Trusting;

impl Theory for Trusting {
    fn admit(&mut self, _: &mut Context, _: Term) -> Result<(), Misstep> {
        Ok(())
    }

    fn has_instance(&mut self, _: &mut Context, _: &Rule, _: &[Term]) -> Result<(), Misstep> {
        Ok(())
    }

    fn counter(&mut self, _: &mut Context, _: Term, _: &[Term], _: &[Term]) -> Result<(), Misstep> {
        Ok(())
    }
}

/// The head `f` that makes the denial `:- B` the rule `f :- B, not f`, for these values of all its variables.
pub(crate) fn denial_atom(terms: &mut Terms, label: Label, values: &[Term]) -> Term {
    let number = [label.statement, label.part].map(|number| terms.integer(number.into()));
    terms.build(DENIAL, Kind::Internal, &[&number, values].concat())
}

impl Derivation {
    /// Applies a step, and gives its substitution. After an error the derivation must not be used.
    pub fn apply(&mut self, cx: &mut Context, theory: &mut impl Theory, step: &Step) -> Result<Substitution, Misstep> {
        let h_goal = self.s_goal.get(step.h_goal).ok_or(Misstep::NoHGoal)?;
        let selected = h_goal.goal.get(step.literal).copied().ok_or(Misstep::NoLiteral);
        let rewrite = match &step.inference {
            Inference::Resolution(label, values) => {
                self.resolution(cx, theory, selected?, *label, values.as_deref())?
            }
            Inference::Hypothesis(hypothesis) => resolution_with_hypothesis(cx, h_goal, selected?, *hypothesis)?,
            Inference::Failure { atom, counter_support, unfounded } => {
                self.fresh = self.fresh.max(cx.terms.variable_bound(*atom));
                failure(cx, theory, selected?, *atom, counter_support, unfounded)?
            }
            Inference::Evaluation => evaluation(cx, selected?)?,
            Inference::Contradiction(hypothesis) => return self.contradiction(step.h_goal, *hypothesis),
            Inference::Split(literal) => return self.split(cx.terms, step.h_goal, *literal),
            Inference::Success => return self.success(step.h_goal),
        };
        for value in rewrite.unifier.values() {
            theory.admit(cx, value)?;
        }
        Ok(self.replace_selected(cx.terms, step, rewrite))
    }

    /// Puts other literals in the place of the selected one, and applies the unifier to the whole s-goal.
    fn replace_selected(
        &mut self,
        terms: &mut Terms,
        step: &Step,
        Rewrite { unifier, literals }: Rewrite,
    ) -> Substitution {
        let mut has_variables = false;
        let goal = &mut self.s_goal[step.h_goal].goal;
        goal.remove(step.literal);
        for literal in literals.into_iter().rev() {
            let literal = literal.map(|term| unifier.apply(terms, term));
            has_variables |= literal.terms().into_iter().any(|term| terms.has_variable(term));
            goal.insert(step.literal, literal);
        }
        self.substitute(terms, &unifier);
        self.has_variables |= has_variables;
        unifier
    }

    /// Resolution with a rule of the program: the selected atom gives way to the body.
    fn resolution(
        &mut self,
        cx: &mut Context,
        theory: &mut impl Theory,
        selected: Literal,
        label: Label,
        values: Option<&[Term]>,
    ) -> Result<Rewrite, Misstep> {
        let Literal::Positive(atom) = selected else { return Err(Misstep::WrongLiteral) };
        let fact = cx.program.fact(label).map(|fact| Rule { heads: vec![fact], ..Rule::default() });
        let proper_rule = cx.program.labelled(label).map(|id| cx.program.rule(id));
        let rule = fact.as_ref().or(proper_rule).ok_or(Misstep::NoRule(label))?;
        let count = rule.variables.len();
        let values = match values {
            Some(values) if values.len() != count => return Err(Misstep::ValueCount(label, count)),
            Some(values) => values.to_vec(),
            // The rule is standardized apart.
            None => (self.fresh..).take(count).map(Term::variable).collect(),
        };
        self.fresh += count as u32;
        for &value in &values {
            theory.admit(cx, value)?;
        }
        let mut body: Vec<_> =
            rule.body.iter().map(|literal| literal.map(|term| cx.terms.instantiate(term, &values))).collect();
        let head = match rule.heads[..] {
            [head] => cx.terms.instantiate(head, &values),
            [] => {
                let head = denial_atom(cx.terms, label, &values);
                body.push(Literal::Negative(head));
                head
            }
            _ => return Err(Misstep::Disjunctive(label)),
        };
        let unifier = unifier(cx, atom, head)?;
        let values: Vec<_> = values.into_iter().map(|value| unifier.apply(cx.terms, value)).collect();
        theory.has_instance(cx, rule, &values)?;
        Ok(Rewrite { unifier, literals: body })
    }

    /// Contradiction: `(G | H, L)` becomes `(opposite of L | H, L)`.
    fn contradiction(&mut self, place: usize, hypothesis: Literal) -> Result<Substitution, Misstep> {
        let h_goal = &mut self.s_goal[place];
        let opposite = hypothesis.complement().filter(|_| h_goal.assumes(hypothesis));
        h_goal.goal = Vector::unit(opposite.ok_or(Misstep::NoHypothesis)?);
        Ok(Substitution::default())
    }

    /// Split: `(G | H)` becomes `(G | H, L) (restart goal | H, opposite of L)`.
    fn split(&mut self, terms: &Terms, place: usize, literal: Literal) -> Result<Substitution, Misstep> {
        let opposite = literal.complement().ok_or(Misstep::WrongLiteral)?;
        let mut second = self.s_goal[place].clone();
        second.goal = self.restart.clone();
        second.assume(opposite);
        self.s_goal[place].assume(literal);
        self.s_goal.insert(place + 1, second);
        self.has_variables |= literal.atom().is_some_and(|atom| terms.has_variable(atom));
        Ok(Substitution::default())
    }

    /// Success: an h-goal whose goal is empty is removed.
    fn success(&mut self, place: usize) -> Result<Substitution, Misstep> {
        let removed = self.s_goal.remove(place);
        if removed.goal.is_empty() { Ok(Substitution::default()) } else { Err(Misstep::Unfinished) }
    }
}

/// What a rule makes of the selected literal.
#[derive(Default)]
struct Rewrite {
    unifier: Substitution,
    /// They take its place.
    literals: Vec<Literal>,
}

impl Rewrite {
    fn removal(unifier: Substitution) -> Self {
        Self { unifier, literals: Vec::new() }
    }
}

/// The most general unifier. It must leave the parameters alone.
fn unifier(cx: &mut Context, left: Term, right: Term) -> Result<Substitution, Misstep> {
    cx.terms.unify(left, right).filter(|unifier| !unifier.binds_parameter()).ok_or(Misstep::NoUnifier)
}

/// Resolution with a hypothesis: the selected literal, of either sign, is removed.
fn resolution_with_hypothesis(
    cx: &mut Context,
    h_goal: &HGoal,
    selected: Literal,
    hypothesis: Option<Literal>,
) -> Result<Rewrite, Misstep> {
    let hypothesis = hypothesis.unwrap_or(selected);
    match (selected, hypothesis) {
        _ if !h_goal.assumes(hypothesis) => Err(Misstep::NoHypothesis),
        (Literal::Positive(atom), Literal::Positive(assumed))
        | (Literal::Negative(atom), Literal::Negative(assumed)) => unifier(cx, atom, assumed).map(Rewrite::removal),
        _ => Err(Misstep::NoUnifier),
    }
}

/// Failure: the selected `not A` gives way to a counter-support for A.
fn failure(
    cx: &mut Context,
    theory: &mut impl Theory,
    selected: Literal,
    atom: Term,
    counter_support: &[Term],
    unfounded: &[Term],
) -> Result<Rewrite, Misstep> {
    let Literal::Negative(negated) = selected else { return Err(Misstep::WrongLiteral) };
    let unifier = unifier(cx, negated, atom)?;
    theory.counter(cx, atom, counter_support, unfounded)?;
    Ok(Rewrite { unifier, literals: counter_support.iter().copied().map(Literal::Positive).collect() })
}

/// A built-in that is true is removed. The paper has no built-ins; this is Resolution with the facts that define one.
fn evaluation(cx: &mut Context, selected: Literal) -> Result<Rewrite, Misstep> {
    if selected.atom().is_some() || selected.aggregate().is_some() {
        return Err(Misstep::WrongLiteral);
    }
    match cx.solve(selected, RuleId(0))? {
        Solution::Holds(true) => Ok(Rewrite::default()),
        Solution::Equal(left, right) => unifier(cx, left, right).map(Rewrite::removal).map_err(|_| Misstep::False),
        Solution::Holds(false) => Err(Misstep::False),
        Solution::Waiting | Solution::Between(..) => Err(Misstep::Unbound),
    }
}
