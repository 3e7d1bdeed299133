//! Why an atom is false: for each rule that could give it, the literals at which the rule's instances fail.
//!
//! The findings form a list in which each literal appears once, and refers to others by their places. A cycle of
//! references leads through positive body literals only, so its atoms are an unfounded set.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::{Candidate, Status, Tables};
use crate::program::{Alternatives, Context, Label, Literal, Need, Partial, Role, Stop};
use crate::tactic::Argument;
use crate::term::Term;

/// How many atoms are looked into, and how many levels down.
const ATOMS: usize = 1000;
const LEVELS: usize = 6;
/// How many rules for one atom, and how many partial instances of one rule, are looked at.
const RULES: usize = 12;
const INSTANCES: usize = 10_000;
/// How many failing literals are kept for one rule.
const BLOCKERS: usize = 3;

/// A literal that is false.
#[derive(Clone, Debug)]
pub(crate) struct WhyNot {
    pub literal: Literal,
    /// For an atom that has been looked into: each rule whose head fits.
    pub rules: Option<Vec<Blocked>>,
    /// How many more rules there are.
    pub omitted: usize,
    /// The places of further false literals that the tables relied on to rule the atom out.
    pub others: Vec<usize>,
}

/// A rule of which no instance gives the atom.
#[derive(Clone, Debug)]
pub(crate) struct Blocked {
    pub label: Label,
    /// The places of the literals that stop its instances, starting with those that get furthest.
    pub by: Vec<usize>,
    /// How many more such literals there are.
    pub omitted: usize,
}

/// Which atoms may be given as the reason why a literal under `not` is false.
enum Truths<'a> {
    /// Those of a model, which gives `None` for an atom that the tables settle.
    Model(&'a dyn Fn(Term) -> Option<bool>),
    /// Those that were shown before the atom in question was ruled out. A later one may rest on that very finding.
    Earlier(FxHashSet<Term>),
}

struct Inquiry<'a, 'b> {
    cx: &'a mut Context<'b>,
    tables: &'a mut Tables,
    truths: Truths<'a>,
    found: Vec<WhyNot>,
    places: FxHashMap<Literal, usize>,
    /// The atoms that are looked into however far down they come up.
    wanted: FxHashSet<Term>,
    /// The places of the literals that have stopped an instance since the truths were set.
    cited: FxHashSet<usize>,
    atoms_left: usize,
}

/// About an instance of the query's atom, which is the first finding. `model` gives `None` for an atom that the tables
/// settle.
pub(super) fn why_not(
    cx: &mut Context,
    tables: &mut Tables,
    case: Term,
    model: &dyn Fn(Term) -> Option<bool>,
) -> Result<Vec<WhyNot>, Stop> {
    inquire(cx, tables, Truths::Model(model), |inquiry| inquiry.explain(case).map(drop))
}

/// Makes an inquiry that counts against no effort, and leaves no near miss or warning behind.
fn inquire(
    cx: &mut Context,
    tables: &mut Tables,
    truths: Truths,
    ask: impl FnOnce(&mut Inquiry) -> Result<(), Stop>,
) -> Result<Vec<WhyNot>, Stop> {
    let effort = std::mem::replace(&mut tables.effort, usize::MAX);
    let apart = &mut Context::new(cx.terms, cx.program, cx.budget);
    let mut inquiry = Inquiry::new(apart, tables, truths);
    ask(&mut inquiry)?;
    let found = inquiry.found;
    tables.effort = effort;
    Ok(found)
}

/// About each atom that the argument takes from the tables as impossible.
pub(super) fn absences(cx: &mut Context, tables: &mut Tables, argument: &Argument) -> Result<Vec<WhyNot>, Stop> {
    let mut absent = Vec::new();
    for id in argument.in_order() {
        let claim = &argument.claims[id];
        if let (Some(Literal::Negative(atom)), 0) = (claim.literal, claim.time) {
            absent.push((atom, &claim.premises));
        }
    }
    inquire(cx, tables, Truths::Earlier(FxHashSet::default()), |inquiry| {
        inquiry.wanted = absent.iter().map(|&(atom, _)| atom).collect();
        for (atom, premises) in absent {
            let earlier: Vec<_> = premises.iter().filter_map(|&id| argument.claims[id].literal?.atom()).collect();
            inquiry.explain_absence(atom, &earlier)?;
        }
        Ok(())
    })
}

impl<'a, 'b> Inquiry<'a, 'b> {
    fn new(cx: &'a mut Context<'b>, tables: &'a mut Tables, truths: Truths<'a>) -> Self {
        Self {
            cx,
            tables,
            truths,
            found: Vec::new(),
            places: FxHashMap::default(),
            wanted: FxHashSet::default(),
            cited: FxHashSet::default(),
            atoms_left: ATOMS,
        }
    }

    /// `None` where neither the model nor the tables say.
    fn value(&mut self, atom: Term) -> Result<Option<bool>, Stop> {
        if let Truths::Model(model) = self.truths
            && let Some(value) = model(atom)
        {
            return Ok(Some(value));
        }
        Ok(match self.tables.status(self.cx, atom)? {
            Status::Certain(_) => Some(true),
            Status::Impossible(_) => Some(false),
            Status::Possible | Status::Unexplored => None,
        })
    }

    fn is_citable(&mut self, atom: Term) -> Result<bool, Stop> {
        match &self.truths {
            Truths::Model(_) => Ok(self.value(atom)? == Some(true)),
            Truths::Earlier(atoms) => Ok(atoms.contains(&atom)),
        }
    }

    /// The place of a literal among the findings, at the end if it is new.
    fn place(&mut self, literal: Literal) -> usize {
        *self.places.entry(literal).or_insert_with(|| {
            self.found.push(WhyNot { literal, rules: None, omitted: 0, others: Vec::new() });
            self.found.len() - 1
        })
    }

    /// `earlier` are the true atoms that the tables relied on to rule the atom out.
    fn explain_absence(&mut self, atom: Term, earlier: &[Term]) -> Result<(), Stop> {
        if self.places.contains_key(&Literal::Positive(atom)) {
            return Ok(());
        }
        self.cx.budget.spend(1 + earlier.len())?;
        self.truths = Truths::Earlier(earlier.iter().copied().collect());
        self.cited = FxHashSet::default();
        let place = self.explain(atom)?;
        for &truth in earlier {
            let other = self.place(Literal::Negative(truth));
            if !self.cited.contains(&other) {
                self.found[place].others.push(other);
            }
        }
        Ok(())
    }

    /// Looks into an atom that is new, and then into the new atoms that its rules fail at. Gives its place.
    fn explain(&mut self, atom: Term) -> Result<usize, Stop> {
        let start = self.place(Literal::Positive(atom));
        let mut queue = VecDeque::from([(start, atom, LEVELS)]);
        while let Some((place, atom, levels)) = queue.pop_front() {
            let levels = if self.wanted.contains(&atom) { LEVELS } else { levels };
            let role = self.cx.program.role(self.cx.terms.predicate(atom));
            if levels == 0 || self.atoms_left == 0 || matches!(role, Some(Role::Threshold | Role::Library)) {
                continue;
            }
            self.atoms_left -= 1;
            let first_new = self.found.len();
            self.look_into(place, atom)?;
            for new in first_new..self.found.len() {
                if let Literal::Positive(atom) = self.found[new].literal {
                    queue.push_back((new, atom, levels - 1));
                }
            }
        }
        Ok(start)
    }

    fn look_into(&mut self, place: usize, atom: Term) -> Result<(), Stop> {
        // A general table rules the atom out at values of its parameters where a join with them would not fail alike.
        let call = if self.tables.is_subsumed(self.cx, atom) { self.cx.terms.generalise(atom) } else { atom };
        let mut rules = Vec::new();
        for row in Tables::rows(self.cx, call) {
            let Some((start, head)) = self.tables.start(self.cx, call, row) else { continue };
            if rules.len() >= RULES {
                self.found[place].omitted += 1;
                continue;
            }
            let label = self.cx.program.rule(start.rule).label;
            let failing = self.failing(start, head)?;
            let by: Vec<_> = failing.iter().take(BLOCKERS).map(|&literal| self.place(literal)).collect();
            self.cited.extend(&by);
            rules.push(Blocked { label, omitted: failing.len() - by.len(), by });
        }
        self.found[place].rules = Some(rules);
        Ok(())
    }

    /// The literals that stop the instances of a rule, starting with those that get furthest.
    fn failing(&mut self, start: Partial, head: u32) -> Result<Vec<Literal>, Stop> {
        let rule = self.cx.program.rule(start.rule);
        let mut stack = vec![(start, 0)];
        let mut failing = Vec::new();
        for _ in 0..INSTANCES {
            let Some((mut partial, depth)) = stack.pop() else { break };
            let (extensions, place) = match partial.advance(self.cx)? {
                Need::Answers(place, call) => {
                    let answers = Alternatives::Answers(place, self.answers(call)?.into_iter());
                    (self.extensions(&partial, answers)?, Some(place))
                }
                Need::Integers(value, low, high) => {
                    let integers = low..=high.min(low.saturating_add(INSTANCES as i64));
                    (self.extensions(&partial, Alternatives::Integers(value, integers))?, None)
                }
                Need::Negation(place, atom) if self.is_citable(atom)? => (Vec::new(), Some(place)),
                Need::Failed(place) => (Vec::new(), Some(place)),
                Need::Negation(..) | Need::Threshold(..) | Need::Values(..) => (vec![partial.clone()], None),
                Need::Complete => {
                    if let Some(other) = self.other_true_head(&partial, head)? {
                        failing.push((depth + 1, Literal::Negative(other)));
                    }
                    continue;
                }
            };
            if extensions.is_empty()
                && let Some(place) = place
            {
                let literal = match rule.body[place as usize].map(|term| partial.instance(self.cx.terms, term)) {
                    Literal::Positive(atom) => Literal::Positive(self.cx.terms.canonical(atom)),
                    other => other,
                };
                failing.push((depth, literal));
            }
            stack.extend(extensions.into_iter().rev().map(|next| (next, depth + 1)));
        }
        failing.sort_by_key(|&(depth, _)| Reverse(depth));
        let mut seen = FxHashSet::default();
        Ok(failing.into_iter().map(|(_, literal)| literal).filter(|&literal| seen.insert(literal)).collect())
    }

    /// The answers to a call that are not known to be false.
    fn answers(&mut self, call: Term) -> Result<Vec<Term>, Stop> {
        let mut kept = Vec::new();
        for Candidate { atom: answer, .. } in self.tables.candidates(self.cx, call)?.answers.into_iter().take(INSTANCES)
        {
            let atom = if self.cx.terms.has_variable(call) { answer } else { call };
            if self.cx.terms.has_variable(atom) || self.value(atom)? != Some(false) {
                kept.push(answer);
            }
        }
        Ok(kept)
    }

    fn extensions(&mut self, partial: &Partial, mut alternatives: Alternatives) -> Result<Vec<Partial>, Stop> {
        let mut extensions = Vec::new();
        while let Some((next, _)) = alternatives.extend(self.cx, partial)? {
            extensions.push(next);
        }
        Ok(extensions)
    }

    /// A true atom in the head of an instance, other than the one at the place `head`.
    fn other_true_head(&mut self, instance: &Partial, head: u32) -> Result<Option<Term>, Stop> {
        for (place, &other) in (0..).zip(&self.cx.program.rule(instance.rule).heads) {
            let other = instance.instance(self.cx.terms, other);
            if place != head && !self.cx.terms.has_variable(other) && self.is_citable(other)? {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }
}
