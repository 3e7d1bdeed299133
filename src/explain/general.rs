//! A short argument for all values of a query's variables at once.
//!
//! The engines use the facts, so they prove `forall X: F` instance by instance even where the rules alone show it. This
//! search reads only the rules. It never takes two terms to differ if they agree at some values of the parameters, so
//! each of its steps holds at all values. It is for explanations only: verdicts and proofs do not depend on it.

use crate::budget::Limit;
use crate::ground::Tables;
use crate::program::{Context, Literal, Query, Rule};
use crate::tactic::{Argument, Branch, Claim, ClaimId, Distinction, Ending, Ground};
use crate::term::Term;

/// How deep cases nest, and how deep rules do. These bound the recursion.
const SPLITS: usize = 4;
const RULES: usize = 8;
/// How many atoms are tried for one Split.
const CANDIDATES: usize = 12;
const STEPS: usize = 200_000;

enum Halt {
    Limit(Limit),
    OutOfSteps,
}

/// `None` where a search came to its end without a result.
type Sought<T> = Result<Option<T>, Halt>;

struct Search<'a> {
    cx: Context<'a>,
    /// The instance of the query's atom that is to be shown.
    goal: Term,
    denials: Vec<&'a Rule>,
    claims: Vec<Claim>,
    /// The hypotheses of the present case.
    assumed: Vec<(Literal, ClaimId)>,
    /// The literals whose proofs are under way.
    pending: Vec<Literal>,
    /// The atoms that could not be decided in the present case.
    undecided: Vec<Term>,
    steps: usize,
}

/// An argument for every instance of `case`, which has parameters for its unknowns.
pub(super) fn general_argument(cx: &mut Context, query: &Query, case: Term) -> Result<Option<Argument>, Limit> {
    let mut denials = Vec::new();
    for (_, rule) in cx.program.own_rules() {
        cx.budget.tick()?;
        if rule.heads.is_empty() {
            denials.push(rule);
        }
    }
    let mut search = Search {
        cx: Context::new(cx.terms, cx.program, cx.budget),
        goal: case,
        denials,
        claims: Vec::new(),
        assumed: Vec::new(),
        pending: Vec::new(),
        undecided: Vec::new(),
        steps: 0,
    };
    let values = search.cx.terms.arguments(case).to_vec();
    for &hypothesis in &query.hypotheses {
        let hypothesis = search.instance(hypothesis, &values);
        search.assume(hypothesis);
    }
    match search.close(SPLITS) {
        Ok(Some(root)) => Ok(Some(Argument { claims: search.claims, root })),
        Ok(None) | Err(Halt::OutOfSteps) => Ok(None),
        Err(Halt::Limit(limit)) => Err(limit),
    }
}

impl<'a> Search<'a> {
    fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.cx.budget.spend(steps).map_err(Halt::Limit)?;
        self.steps += steps;
        if self.steps > STEPS { Err(Halt::OutOfSteps) } else { Ok(()) }
    }

    fn instance(&mut self, literal: Literal, values: &[Term]) -> Literal {
        literal.map(|term| self.cx.terms.instantiate(term, values))
    }

    fn claim(&mut self, literal: Option<Literal>, ground: Ground, premises: Vec<ClaimId>) -> ClaimId {
        let id = self.claims.len();
        self.claims.push(Claim { literal, ground, premises, time: id as u32 + 1 });
        id
    }

    fn assume(&mut self, literal: Literal) -> ClaimId {
        let id = self.claim(Some(literal), Ground::Hypothesis, Vec::new());
        self.assumed.push((literal, id));
        id
    }

    /// Closes the present case with as few nested Splits as will do, and at most `splits`.
    fn close(&mut self, splits: usize) -> Sought<Branch> {
        self.undecided.clear();
        if let Some(ending) = self.ending()? {
            return Ok(Some(Branch { splits: Vec::new(), ending }));
        }
        let candidates = std::mem::take(&mut self.undecided);
        for inner_splits in 0..splits {
            for &atom in &candidates {
                let claims = self.claims.len();
                if let Some((first, inner)) = self.close_case(Literal::Positive(atom), inner_splits)?
                    && let Some((second, mut rest)) = self.close_case(Literal::Negative(atom), inner_splits)?
                {
                    rest.splits.insert(0, Distinction { first, inner, second });
                    return Ok(Some(rest));
                }
                self.claims.truncate(claims);
            }
        }
        Ok(None)
    }

    fn close_case(&mut self, hypothesis: Literal, splits: usize) -> Sought<(ClaimId, Branch)> {
        let id = self.assume(hypothesis);
        let branch = self.close(splits)?;
        self.assumed.pop();
        Ok(branch.map(|branch| (id, branch)))
    }

    /// The goal or a contradiction, without a Split.
    fn ending(&mut self) -> Sought<Ending> {
        if let Some(id) = self.prove(Literal::Positive(self.goal))? {
            return Ok(Some(Ending::Goal(id)));
        }
        for (hypothesis, id) in self.assumed.clone() {
            let clash = match hypothesis {
                Literal::Positive(atom) => self.refute(atom)?.map(|falsity| Ending::Clash(id, falsity)),
                Literal::Negative(atom) => self.derive(atom)?.map(|truth| Ending::Clash(truth, id)),
                _ => None,
            };
            if clash.is_some() {
                return Ok(clash);
            }
        }
        for denial in self.denials.clone() {
            self.spend(denial.body.len() * self.assumed.len())?;
            let variables = (0..denial.variables.len() as u32).map(Term::variable).collect();
            if self.has_assumed_literal(denial)
                && let Some(id) = self.apply(denial, None, variables)?
            {
                return Ok(Some(Ending::Denial(id)));
            }
        }
        Ok(None)
    }

    fn has_assumed_literal(&self, rule: &Rule) -> bool {
        rule.body.iter().any(|&literal| !self.assumed_instances(literal).is_empty())
    }

    /// The atoms of the hypotheses that are instances of the literal.
    fn assumed_instances(&self, literal: Literal) -> Vec<Term> {
        let mut atoms = Vec::new();
        for &(hypothesis, _) in &self.assumed {
            if let (Literal::Positive(pattern), Literal::Positive(atom))
            | (Literal::Negative(pattern), Literal::Negative(atom)) = (literal, hypothesis)
                && self.cx.terms.matching(pattern, atom).is_some()
            {
                atoms.push(atom);
            }
        }
        atoms
    }

    /// A claim for a positive or negative literal without variables.
    fn prove(&mut self, literal: Literal) -> Sought<ClaimId> {
        self.spend(1 + self.assumed.len())?;
        let Some(atom) = literal.atom().filter(|&atom| !self.cx.terms.has_variable(atom)) else { return Ok(None) };
        if let Some(&(hypothesis, id)) = self.assumed.iter().find(|(hypothesis, _)| hypothesis.atom() == Some(atom)) {
            return Ok((hypothesis == literal).then_some(id));
        }
        if self.pending.len() >= RULES || self.pending.contains(&literal) {
            return Ok(None);
        }
        let is_candidate = atom != self.goal && !self.cx.program.is_made_up(self.cx.terms, atom);
        if is_candidate && self.undecided.len() < CANDIDATES && !self.undecided.contains(&atom) {
            self.undecided.push(atom);
        }
        self.pending.push(literal);
        let proof = if literal == Literal::Positive(atom) { self.derive(atom)? } else { self.refute(atom)? };
        self.pending.pop();
        Ok(proof)
    }

    /// The rules whose head fits the atom at all values, each with the values of its variables. Where a head fits at
    /// some values only, the context gets a near miss.
    fn rules_for(&mut self, atom: Term) -> Result<Vec<(&'a Rule, Vec<Term>)>, Halt> {
        let program = self.cx.program;
        let Some(predicate) = program.predicate(self.cx.terms.predicate(atom)) else { return Ok(Vec::new()) };
        let mut rules = Vec::new();
        for row in Tables::rows(&self.cx, atom) {
            self.spend(1)?;
            let rule = program.rule(predicate.rules[row as usize].0);
            if let Some(unifier) = self.cx.unify(predicate.heads.rows()[row as usize], atom) {
                let variables = (0..rule.variables.len() as u32).map(Term::variable);
                rules.push((rule, variables.map(|variable| unifier.apply(self.cx.terms, variable)).collect()));
            }
        }
        Ok(rules)
    }

    /// Shows an atom by a fact, or by a rule whose body holds.
    fn derive(&mut self, atom: Term) -> Sought<ClaimId> {
        if self.cx.program.has_fact(self.cx.terms, atom) {
            let ground = Ground::Rule(self.cx.program.label_of_fact(atom).unwrap_or_default(), Vec::new());
            return Ok(Some(self.claim(Some(Literal::Positive(atom)), ground, Vec::new())));
        }
        for (rule, values) in self.rules_for(atom)? {
            if let Some(id) = self.apply(rule, Some(atom), values)? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// Shows one head atom of a rule, or that a denial fires. The hypotheses give values to its other variables.
    fn apply(&mut self, rule: &Rule, head: Option<Term>, values: Vec<Term>) -> Sought<ClaimId> {
        'instances: for values in self.completions(rule, values)? {
            let mut needed: Vec<_> = rule.body.iter().map(|&literal| self.instance(literal, &values)).collect();
            for &other in &rule.heads {
                let other = self.cx.terms.instantiate(other, &values);
                if Some(other) != head {
                    needed.push(Literal::Negative(other));
                }
            }
            let mut premises = Vec::new();
            for literal in needed {
                let Some(premise) = self.prove(literal)? else { continue 'instances };
                premises.push(premise);
            }
            return Ok(Some(self.claim(head.map(Literal::Positive), Ground::Rule(rule.label, values), premises)));
        }
        Ok(None)
    }

    /// The ways to give every variable of a rule a value by matching body literals with hypotheses.
    fn completions(&mut self, rule: &Rule, values: Vec<Term>) -> Result<Vec<Vec<Term>>, Halt> {
        let mut ways = vec![values];
        for &literal in &rule.body {
            for values in ways.clone() {
                self.spend(1 + values.len() + self.assumed.len())?;
                let literal = self.instance(literal, &values);
                let Some(pattern) = literal.atom().filter(|&atom| self.cx.terms.has_variable(atom)) else { continue };
                for atom in self.assumed_instances(literal) {
                    if let Some(matching) = self.cx.terms.matching(pattern, atom) {
                        ways.push(values.iter().map(|&value| matching.apply(self.cx.terms, value)).collect());
                    }
                }
            }
        }
        ways.retain(|values| !values.iter().any(|&value| self.cx.terms.has_variable(value)));
        Ok(ways)
    }

    /// Shows that an atom is false: no fact can be it, and each rule that can give it is blocked.
    fn refute(&mut self, atom: Term) -> Sought<ClaimId> {
        self.cx.near_misses.clear();
        let facts = self.cx.facts(atom);
        let rules = self.rules_for(atom)?;
        self.spend(self.cx.near_misses.len())?;
        if !facts.is_empty() || !self.cx.near_misses.is_empty() {
            return Ok(None);
        }
        let mut labels = Vec::new();
        let mut premises = Vec::new();
        for (rule, values) in rules {
            let Some(blocker) = self.block(rule, atom, &values)? else { return Ok(None) };
            labels.push(rule.label);
            premises.push(blocker);
        }
        let ground = Ground::Failure { labels, pure: Vec::new(), conditional: Vec::new() };
        Ok(Some(self.claim(Some(Literal::Negative(atom)), ground, premises)))
    }

    /// Shows that a rule does not support its head atom: a body literal is false, or another head atom is true.
    fn block(&mut self, rule: &Rule, head: Term, values: &[Term]) -> Sought<ClaimId> {
        let mut blockers: Vec<_> =
            rule.body.iter().filter_map(|&literal| self.instance(literal, values).complement()).collect();
        for &other in &rule.heads {
            let other = self.cx.terms.instantiate(other, values);
            if self.cx.terms.unify(other, head).is_none() {
                blockers.push(Literal::Positive(other));
            }
        }
        // A hypothesis is the shortest reason.
        blockers.sort_by_key(|&blocker| self.assumed.iter().all(|&(hypothesis, _)| hypothesis != blocker));
        for blocker in blockers {
            if let Some(id) = self.prove(blocker)? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }
}
