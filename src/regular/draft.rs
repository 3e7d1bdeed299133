//! One slice in the making: the rule instances of its moment, and the definitions of the formulas in them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::calendar::Calendar;
use super::grounder::Grounder;
use super::irregular::Irregular;
use super::layout::Part;
use super::survey::Findings;
use super::system::never;
use crate::ground::{Assembly, Atom, Instance, Lit, Record};
use crate::program::{Context, Literal, Partial, RuleId, Stop, Threshold};
use crate::term::{Functor, Term};

/// What has a lag: its instances belong to a later moment than their anchor, since they look ahead of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Rule(RuleId),
    Event(Functor),
    Watch,
}

/// A list of distinct terms.
#[derive(Default)]
pub(super) struct Listed {
    pub terms: Vec<Term>,
    known: FxHashSet<Term>,
}

impl Listed {
    fn insert(&mut self, term: Term) {
        self.terms.extend(self.known.insert(term).then_some(term));
    }
}

/// What the drafts of one system share.
pub(super) struct Site<'a> {
    pub grounder: &'a mut Grounder,
    pub calendar: &'a Calendar,
    pub findings: &'a mut Findings,
    pub lags: FxHashMap<Owner, usize>,
    /// The lags that have turned out to be needed instead.
    pub longer_lags: FxHashMap<Owner, usize>,
    /// The clocked atoms that a later moment needs, and for each the longest lag.
    pub fluents: Listed,
    pub fluent_lags: FxHashMap<Term, usize>,
    pub frozen: Listed,
    pub events: Listed,
    /// The atoms that are guessed and confirmed, each with a rule that has it in its body.
    pub guessed: Vec<(Term, RuleId)>,
}

impl<'a> Site<'a> {
    pub fn new(
        grounder: &'a mut Grounder,
        calendar: &'a Calendar,
        findings: &'a mut Findings,
        lags: FxHashMap<Owner, usize>,
    ) -> Self {
        Self {
            grounder,
            calendar,
            findings,
            lags,
            longer_lags: FxHashMap::default(),
            fluents: Listed::default(),
            fluent_lags: FxHashMap::default(),
            frozen: Listed::default(),
            events: Listed::default(),
            guessed: Vec::new(),
        }
    }
}

/// What an atom comes to in a slice.
#[derive(Clone, Copy)]
pub(super) enum Resolved {
    Known(bool),
    Open(Atom),
}

pub(super) struct Draft {
    pub assembly: Assembly,
    pub moment: Term,
    pub displays: Vec<(Term, Vec<Lit>)>,
    /// Whose instances are being added, if they can be put off to a later moment.
    pub owner: Option<Owner>,
    /// The formulas and static atoms that have no definition yet.
    undefined: Vec<Atom>,
}

impl Draft {
    pub fn new(moment: Term) -> Self {
        Self { assembly: Assembly::default(), moment, displays: Vec::new(), owner: None, undefined: Vec::new() }
    }

    fn is_first(&self, site: &Site) -> bool {
        self.moment == site.calendar.eve
    }

    /// The atom's number. If it is new, `is_input` says whether it is defined elsewhere.
    pub fn atom(&mut self, atom: Term, is_input: bool) -> Atom {
        if let Some(&number) = self.assembly.numbers.get(&atom) {
            return number;
        }
        let number = self.assembly.add_atom(atom, is_input);
        self.assembly.numbers.insert(atom, number);
        number
    }

    fn atom_to_define(&mut self, atom: Term) -> Atom {
        let is_new = !self.assembly.numbers.contains_key(&atom);
        let number = self.atom(atom, false);
        self.undefined.extend(is_new.then_some(number));
        number
    }

    /// A literal that is true where the atom is.
    pub fn literal(&mut self, cx: &mut Context, site: &mut Site, atom: Term, rule: RuleId) -> Result<Lit, Stop> {
        Ok(match self.resolve(cx, site, atom, rule)? {
            Resolved::Open(number) => number.positive(),
            Resolved::Known(is_true) => Lit::new(self.atom(never(cx.terms), false), !is_true),
        })
    }

    /// For an atom without variables in the rule.
    pub fn resolve(&mut self, cx: &mut Context, site: &mut Site, atom: Term, rule: RuleId) -> Result<Resolved, Stop> {
        let part = site.grounder.part(cx, atom);
        let truth = match part {
            Part::Static => site.grounder.statics.truth(cx, atom)?,
            Part::Formula => cx.facts(atom).first().map(|_| true),
            Part::Clocked | Part::Lasting | Part::Event(_) => (!is_possible(cx, site.grounder, atom)?).then_some(false),
        };
        if let Some(is_true) = truth {
            return Ok(Resolved::Known(is_true));
        }
        let is_first = self.is_first(site);
        Ok(Resolved::Open(match part {
            Part::Formula => self.atom_to_define(atom),
            Part::Clocked => return Ok(self.place(cx, site, atom, rule)),
            _ if cx.terms.has_ranged(atom) => return Err(Irregular::TimeAsValue.at(rule)),
            Part::Static if cx.terms.has_parameter(atom) => return Err(Irregular::Unbound.at(rule)),
            Part::Static if is_first => self.atom_to_define(atom),
            Part::Lasting if is_first => self.atom(atom, false),
            Part::Static | Part::Lasting => {
                site.frozen.insert(atom);
                self.atom(atom, true)
            }
            Part::Event(_) => {
                site.events.insert(atom);
                site.frozen.insert(atom);
                site.guessed.push((atom, rule));
                self.atom(atom, true)
            }
        }))
    }

    /// A clocked atom is of this moment, or of the state, or else it is guessed here and confirmed at its own moment.
    fn place(&mut self, cx: &mut Context, site: &mut Site, atom: Term, rule: RuleId) -> Resolved {
        let clock = site.grounder.clocks.clock_of(cx.terms, atom).unwrap_or(atom);
        let lag = site.calendar.lag(cx.terms, clock, self.moment).filter(|_| !self.is_first(site));
        let is_ground = cx.terms.is_ground(clock);
        match lag {
            Some(0) => return Resolved::Open(self.atom(atom, false)),
            Some(lag @ 1..) if !is_ground || lag <= site.calendar.depth as i128 => {
                let fluent = site.grounder.erased(cx, atom);
                let longest = site.fluent_lags.entry(fluent).or_default();
                *longest = (lag as usize).max(*longest);
                site.fluents.insert(fluent);
                site.findings.marks.depth = site.findings.marks.depth.max(lag as usize);
            }
            _ if is_ground && cx.program.has_fact(cx.terms, atom) => return Resolved::Known(true),
            _ if is_ground => {
                site.findings.marks.single_out(cx.terms, clock);
                site.frozen.insert(atom);
                site.guessed.push((atom, rule));
            }
            _ => self.put_off(site, lag, rule),
        }
        Resolved::Open(self.atom(atom, true))
    }

    /// For an atom of a later moment, or of one that is off the way here.
    fn put_off(&self, site: &mut Site, lag: Option<i128>, rule: RuleId) {
        let is_line = site.calendar.line.is_some();
        let can_wait =
            |owner: &Owner| is_line && (site.calendar.lineage().is_none() && lag.is_some() || *owner == Owner::Watch);
        if let Some(owner) = self.owner.filter(can_wait) {
            let needed = site.lags.get(&owner).unwrap_or(&0) + lag.map_or(1, |lag| lag.unsigned_abs() as usize);
            let longer = site.longer_lags.entry(owner).or_default();
            *longer = needed.max(*longer);
            site.findings.marks.depth = site.findings.marks.depth.max(needed);
        }
        let irregular = match (self.is_first(site), is_line) {
            (true, _) => Irregular::Outside,
            (false, true) => Irregular::Future,
            (false, false) => Irregular::Branches,
        };
        site.findings.note(irregular, rule);
    }

    /// The open literals of an instance's body. `None` if it cannot hold, or is not definite.
    pub fn body(
        &mut self,
        cx: &mut Context,
        site: &mut Site,
        instance: &Partial,
    ) -> Result<Option<SmallVec<[Lit; 4]>>, Stop> {
        if !site.findings.is_definite(cx, instance) {
            return Ok(None);
        }
        let mut body = SmallVec::new();
        for &literal in &cx.program.rule(instance.rule).body {
            cx.budget.spend(2)?;
            let Some(pattern) = literal.atom() else { continue };
            let is_positive = literal == Literal::Positive(pattern);
            let atom = instance.instance(cx.terms, pattern);
            match self.resolve(cx, site, atom, instance.rule)? {
                Resolved::Known(is_true) if is_true != is_positive => return Ok(None),
                Resolved::Known(_) => {}
                Resolved::Open(number) => body.push(Lit::new(number, is_positive)),
            }
        }
        Ok(Some(body))
    }

    /// Lists an instance under one head atom, or as a denial.
    pub fn push(&mut self, instance: &Partial, head: Option<Atom>, heads: &[Atom], body: SmallVec<[Lit; 4]>) {
        let mut other_heads: SmallVec<_> = heads.iter().copied().filter(|&other| Some(other) != head).collect();
        other_heads.sort_unstable();
        other_heads.dedup();
        let record = Record { values: instance.values.clone(), ..Record::default() };
        self.assembly.instances.push((Instance { other_heads, body, ..Instance::bare(instance.rule, head) }, record));
    }

    /// Defines the formulas and static atoms that have come up.
    pub fn close(&mut self, cx: &mut Context, site: &mut Site) -> Result<(), Stop> {
        while let Some(head) = self.undefined.pop() {
            let atom = self.assembly.atoms[head.index()];
            for (instance, _) in site.grounder.supports(cx, atom)? {
                self.define(cx, site, head, &instance)?;
            }
            if let Some(&(rule, _)) = cx.program.predicate(cx.terms.predicate(atom)).and_then(|it| it.rules.first()) {
                site.findings.take_near_misses(cx, site.calendar, rule);
            }
        }
        Ok(())
    }

    fn define(&mut self, cx: &mut Context, site: &mut Site, head: Atom, instance: &Partial) -> Result<(), Stop> {
        let rule = cx.program.rule(instance.rule);
        if let [threshold @ Literal::Threshold { .. }] = rule.body[..] {
            let threshold = threshold.map(|term| instance.instance(cx.terms, term));
            let Some(sum) = self.sum(cx, site, threshold, instance.rule)? else {
                site.findings.note(Irregular::Uncounted, instance.rule);
                return Ok(());
            };
            self.assembly.thresholds.insert(head, sum);
            self.push(instance, Some(head), &[], SmallVec::new());
            return Ok(());
        }
        let Some(body) = self.body(cx, site, instance)? else { return Ok(()) };
        let mut heads = Vec::new();
        for &other in &rule.heads {
            let other = instance.instance(cx.terms, other);
            if other == self.assembly.atoms[head.index()] {
                continue;
            }
            match (site.grounder.part(cx, other), self.resolve(cx, site, other, instance.rule)?) {
                (Part::Static, Resolved::Known(true)) => return Ok(()),
                (Part::Static, Resolved::Known(false)) => {}
                (Part::Static, Resolved::Open(number)) => heads.push(number),
                _ => return Err(Irregular::Disjunction.at(instance.rule)),
            }
        }
        self.push(instance, Some(head), &heads, body);
        Ok(())
    }

    fn sum(
        &mut self,
        cx: &mut Context,
        site: &mut Site,
        threshold: Literal,
        rule: RuleId,
    ) -> Result<Option<Threshold<Lit>>, Stop> {
        let Literal::Threshold { aggregate, bound, strict } = threshold else { return Ok(None) };
        let Some(elements) = site.grounder.elements(cx, aggregate)?.filter(|_| cx.terms.is_ground(bound)) else {
            return Ok(None);
        };
        let Threshold { literals, bound } = cx.threshold(rule, aggregate, bound, strict, &elements)?;
        let mut sum = Threshold { literals: Vec::new(), bound };
        for ((element, is_positive), weight) in literals {
            match self.resolve(cx, site, element, rule)? {
                Resolved::Known(is_true) => sum.bound -= i128::from(weight) * i128::from(is_true == is_positive),
                Resolved::Open(number) => sum.literals.push((Lit::new(number, is_positive), weight)),
            }
        }
        Ok(Some(sum))
    }
}

/// Whether the tables leave open that an atom of a listed predicate or of an event is true.
fn is_possible(cx: &mut Context, grounder: &mut Grounder, atom: Term) -> Result<bool, Stop> {
    let erased = grounder.erased(cx, atom);
    if !cx.terms.has_parameter(erased) && !matches!(grounder.part(cx, atom), Part::Event(_)) {
        return Ok(grounder.store.contains(erased) && !grounder.clocks.rules_out(cx.terms, atom));
    }
    let answers = grounder.answers(cx, atom)?.unwrap_or_default();
    Ok(answers.iter().any(|&answer| cx.terms.covers(answer, atom))
        || answers.iter().any(|&answer| cx.fits(answer, atom)))
}
