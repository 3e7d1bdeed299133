//! Finds the atoms that can be true at any moment, and the classes of moments, by running the rules to a fixpoint.
//!
//! Negation excludes nothing here unless it is static, and an aggregate can have any value. What is found for one class
//! counts as possible in all.

use rustc_hash::FxHashMap;

use super::calendar::{Calendar, Marks};
use super::grounder::Grounder;
use super::irregular::Irregular;
use super::layout::Part;
use crate::program::{Context, Literal, Partial, Relation, RuleId, Stop};
use crate::term::{Functor, Substitution, Term};

/// A counter without a bound shows by long chains of new atoms, well before it has given as many as there may be.
const ATOMS_PER_GENERATION: usize = 32;

/// What comes up while the rules are instantiated by one calendar.
pub(super) struct Findings {
    pub marks: Marks,
    /// The first thing that did not come out alike for a whole class. More classes may mend it.
    pub trouble: Option<Stop>,
    /// A rule with an operation on endless times that no classes can decide.
    pub hopeless: Option<RuleId>,
    /// Those of parameters that have no range.
    pub near_misses: Vec<Substitution>,
}

impl Findings {
    pub fn new(marks: Marks) -> Self {
        Self { marks, trouble: None, hopeless: None, near_misses: Vec::new() }
    }

    pub fn note(&mut self, irregular: Irregular, rule: RuleId) {
        self.trouble.get_or_insert(irregular.at(rule));
    }

    /// Takes the near misses that the rule has had.
    pub fn take_near_misses(&mut self, cx: &mut Context, calendar: &Calendar, rule: RuleId) {
        for near_miss in std::mem::take(&mut cx.near_misses) {
            if cx.terms.touches_ranged(&near_miss) {
                self.marks.avoid(cx.terms, calendar, &near_miss);
                self.note(Irregular::Undecided, rule);
            } else {
                self.near_misses.push(near_miss);
            }
        }
    }

    /// Whether the instance has a value for each variable, and has decided each built-in.
    pub fn is_definite(&mut self, cx: &mut Context, instance: &Partial) -> bool {
        let body = &cx.program.rule(instance.rule).body;
        let mut is_definite = true;
        let (mut has_hope, mut is_endless) = (false, false);
        for literal in instance.waiting.iter().map(|&place| body[place as usize]) {
            let literal = literal.map(|term| instance.instance(cx.terms, term));
            if literal.atom().is_none() && literal.aggregate().is_none() {
                has_hope |= self.marks.decide(cx.terms, literal);
                is_endless |=
                    literal.terms().iter().any(|&it| cx.terms.integers_of(it).is_some_and(|it| it.last.is_none()));
                let is_on_time = literal.terms().iter().any(|&term| cx.terms.has_parameter(term));
                self.note(if is_on_time { Irregular::Undecided } else { Irregular::Unbound }, instance.rule);
                is_definite = false;
            }
        }
        if is_endless && !has_hope {
            self.hopeless.get_or_insert(instance.rule);
        }
        if instance.values.iter().any(|&value| cx.terms.has_variable(value)) {
            self.note(Irregular::Unbound, instance.rule);
            is_definite = false;
        }
        is_definite
    }
}

/// The positive atoms of one predicate in the bodies of listed rules.
#[derive(Default)]
struct Occurrences {
    atoms: Relation,
    rules: Vec<RuleId>,
}

pub(super) struct Survey {
    /// The rules of the predicates that are clocked or lasting.
    pub listed: Vec<RuleId>,
    /// Those of them that can gain instances through a formula.
    indirect: Vec<RuleId>,
    occurrences: FxHashMap<Functor, Occurrences>,
    /// How many atoms there may be.
    most: usize,
}

impl Survey {
    pub fn new(cx: &mut Context, grounder: &mut Grounder, most: usize) -> Result<Self, Stop> {
        let layout = grounder.layout.clone();
        let is_listed =
            |cx: &Context, atom| matches!(layout.part(cx.terms.predicate(atom)), Part::Clocked | Part::Lasting);
        let mut survey = Self { listed: Vec::new(), indirect: Vec::new(), occurrences: FxHashMap::default(), most };
        for &id in &layout.rules {
            let rule = cx.program.rule(id);
            cx.budget.spend(1 + rule.body.len())?;
            if !rule.heads.first().is_some_and(|&head| is_listed(cx, head)) {
                continue;
            }
            let part = |head: &Term| layout.part(cx.terms.predicate(*head));
            if !rule.heads.iter().all(|head| part(head) == part(&rule.heads[0])) {
                return Err(Irregular::Disjunction.at(id));
            }
            survey.listed.push(id);
            for &literal in &rule.body {
                match literal {
                    Literal::Positive(atom) if is_listed(cx, atom) => {
                        let occurrences = survey.occurrences.entry(cx.terms.predicate(atom)).or_default();
                        occurrences.atoms.push(atom);
                        occurrences.rules.push(id);
                    }
                    Literal::Positive(atom) if part(&atom) != Part::Static => survey.indirect.push(id),
                    Literal::Value { .. } => survey.indirect.push(id),
                    _ => {}
                }
            }
            for &head in &rule.heads {
                let definition = cx.program.predicate(cx.terms.predicate(head)).filter(|it| it.rules[0].0 == id);
                for &fact in definition.map_or(&[][..], |definition| definition.facts.rows()) {
                    let fact = grounder.erased(cx, fact);
                    grounder.store.insert(cx.terms, fact);
                }
            }
        }
        survey.indirect.dedup();
        Ok(survey)
    }

    /// Runs the rules until the store has all that they give.
    pub fn run(
        &self,
        cx: &mut Context,
        grounder: &mut Grounder,
        calendar: &Calendar,
        findings: &mut Findings,
    ) -> Result<(), Stop> {
        let mut rules = &self.listed;
        let mut generations = 0;
        loop {
            grounder.forget();
            let mut new = Vec::new();
            for &rule in rules {
                self.apply(cx, grounder, calendar, findings, (rule, None), &mut new)?;
            }
            if new.is_empty() {
                return Ok(());
            }
            while !new.is_empty() {
                generations += 1;
                for atom in std::mem::take(&mut new) {
                    let Some(Occurrences { atoms, rules }) = self.occurrences.get(&cx.terms.predicate(atom)) else {
                        continue;
                    };
                    let mut rows = Vec::new();
                    atoms.select(cx.terms, atom, |row| rows.push(row));
                    for row in rows {
                        let known = new.len();
                        let given = (atoms.rows()[row], atom);
                        self.apply(cx, grounder, calendar, findings, (rules[row], Some(given)), &mut new)?;
                        if new.len() > known && generations > self.most / ATOMS_PER_GENERATION {
                            return Err(Irregular::Values.at(rules[row]));
                        }
                    }
                }
            }
            rules = &self.indirect;
        }
    }

    /// Adds the heads of a rule in each class. Where a new atom is given, only those that come of it.
    fn apply(
        &self,
        cx: &mut Context,
        grounder: &mut Grounder,
        calendar: &Calendar,
        findings: &mut Findings,
        (id, given): (RuleId, Option<(Term, Term)>),
        new: &mut Vec<Term>,
    ) -> Result<(), Stop> {
        let heads = &cx.program.rule(id).heads;
        let clock = grounder.clocks.clock_of(cx.terms, heads[0]);
        let moments = if clock.is_some() { &calendar.classes[..] } else { std::slice::from_ref(&calendar.eve) };
        for &moment in moments {
            cx.budget.spend(4)?;
            let values: Vec<_> = given.into_iter().chain(clock.map(|clock| (clock, moment))).collect();
            for instance in grounder.instances(cx, id, &values)? {
                if findings.is_definite(cx, &instance) {
                    for &head in heads {
                        let head = instance.instance(cx.terms, head);
                        new.extend(self.add(cx, grounder, head, id)?);
                    }
                }
            }
            findings.take_near_misses(cx, calendar, id);
        }
        Ok(())
    }

    /// Stores a head atom of the rule, and gives it if it is new.
    pub fn add(
        &self,
        cx: &mut Context,
        grounder: &mut Grounder,
        head: Term,
        rule: RuleId,
    ) -> Result<Option<Term>, Stop> {
        let atom = grounder.erased(cx, head);
        if cx.terms.has_parameter(atom) {
            return Err(Irregular::TimeAsValue.at(rule));
        }
        if grounder.store.len() > self.most {
            return Err(Irregular::Values.at(rule));
        }
        Ok(grounder.store.insert(cx.terms, atom).then_some(atom))
    }
}
