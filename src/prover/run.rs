//! One query from start to verdict, in rounds whose bounds grow.
//!
//! The tables propose the instances that can be true at all. Each is a case: it is proved, or it has a countermodel,
//! or it stays open for the next round. The other instances are false in every stable model, so they are no answers
//! as soon as the program is known to have one.

use std::rc::Rc;

use super::agenda::Agenda;
use super::attempt::{Finding, Sources};
use super::{Conclusion, Engine, Evidence, Found, Model, Settings, Verdict};
use crate::analysis::{Dependencies, sources};
use crate::budget::{Limit, Phase};
use crate::ground::{Candidate, Candidates, Quality, Recording, Tables};
use crate::program::{Context, Literal, Query, RuleId, Stop};
use crate::syntax::{Diagnostic, Printer};
use crate::term::Term;

/// The query that only an inconsistent program entails.
pub(crate) const INCONSISTENCY: &str = "#false";
/// How many tables, answers and atoms the resolution engine's turn may take under `auto`.
const FIRST_TURN: usize = 400;
/// With more answers than this, plain resolution is too likely never to end, and holds all of them back.
const DIRECT_ANSWERS: usize = 10_000;
const COUNTERMODELS: usize = 3;

pub(super) struct Run<'a, 'b> {
    pub cx: &'a mut Context<'b>,
    pub query: &'a Query,
    pub settings: Settings,
    pub graph: Rc<Dependencies>,
    pub tables: Tables,
    /// The engine whose turn it is.
    pub engine: Engine,
    pub agenda: Agenda,
    pub sources: Option<Sources>,
    /// Whether a stable model of the whole program is known to exist.
    pub is_consistent: bool,
    /// Whether a search in this round ran out of steps, so that another round could do better.
    pub is_hungry: bool,
    /// What the last attempt that left a case open found in the way.
    pub learnt: Option<String>,
    /// The proofs of the cases so far, where the query has universal variables.
    pub gathered: Vec<Evidence>,
    /// Set while one case is being decided apart, with its exceptions.
    pub single_case: Option<Term>,
    pub conclusion: Conclusion,
    /// Set when nothing more is to be done.
    pub is_over: bool,
    pub answers: usize,
    /// Whether the tables have proposed every instance that can be true.
    has_all_cases: bool,
    next_parameter: u32,
    sink: &'a mut dyn FnMut(&mut Context, Found) -> Result<(), Stop>,
}

/// Answers a posed query. An error is a fault in the program, such as overflow. A limit gives a conclusion.
///
/// The second result is the run's memory. Freeing it can take long, so the caller chooses when.
pub(crate) fn prove(
    cx: &mut Context,
    query: &Query,
    settings: Settings,
    sink: &mut dyn FnMut(&mut Context, Found) -> Result<(), Stop>,
) -> Result<(Conclusion, Option<Box<dyn std::any::Any>>), Diagnostic> {
    let engine = if settings.engine == Engine::Auto { Engine::Resolution } else { settings.engine };
    let mut conclusion = Conclusion::unknown(engine);
    let graph = match Dependencies::new(cx.terms, cx.program, cx.budget) {
        Ok(graph) => Rc::new(graph),
        Err(limit) => {
            conclusion.reason = Some(limit.to_string());
            return Ok((conclusion, None));
        }
    };
    let tables = Tables::new(graph.clone(), Recording::when(engine == Engine::Resolution || settings.wants_evidence()));
    let (agenda, sources, learnt, gathered, single_case) = Default::default();
    let mut run = Run {
        cx,
        query,
        settings,
        graph,
        tables,
        engine,
        agenda,
        sources,
        learnt,
        gathered,
        single_case,
        conclusion,
        sink,
        is_consistent: false,
        is_hungry: false,
        is_over: false,
        answers: 0,
        has_all_cases: query.free == 0,
        next_parameter: 0,
    };
    let result = match run.refused_source() {
        Ok(Some(error)) => return Err(error),
        Ok(None) => run.turns(),
        Err(limit) => Err(limit.into()),
    };
    let ending = match result {
        Err(Stop::Fault(rule, message)) => return Err(run.diagnostic(rule, Diagnostic::error(message))),
        Err(Stop::Limit(limit)) => limit.to_string(),
        _ if run.is_over => "the number of answers asked for was reached".into(),
        _ => "no larger module can tell more".into(),
    };
    run.conclude(&ending);
    Ok((run.conclusion, Some(Box::new((run.tables, run.agenda)))))
}

impl Conclusion {
    fn unknown(engine: Engine) -> Self {
        let (reason, countermodels, extension, false_in_all, indefinite, why_not, warnings) = Default::default();
        Self {
            verdict: Verdict::Unknown,
            complete: false,
            vacuous: false,
            engine,
            used_up_universe: false,
            reason,
            countermodels,
            extension,
            false_in_all,
            indefinite,
            why_not,
            warnings,
        }
    }
}

impl Run<'_, '_> {
    /// The error for a source of inconsistency that reaches a refusal.
    fn refused_source(&mut self) -> Result<Option<Diagnostic>, Limit> {
        let program = self.cx.program;
        if program.refused.is_empty() {
            return Ok(None);
        }
        let rules = sources(self.cx.terms, program, &self.graph, self.cx.budget)?;
        Ok(rules.into_iter().find_map(|rule| Diagnostic::refusing(self.cx.terms, program, program.rule(rule))))
    }

    fn turns(&mut self) -> Result<(), Stop> {
        if self.query.free == 0 {
            self.agenda.add(self.cx.terms, self.query.atom, false);
        }
        if self.settings.engine == Engine::Auto {
            self.tables.effort = FIRST_TURN;
            match self.round() {
                Ok(()) | Err(Stop::Effort) if !self.is_over => {}
                result => return result,
            }
            self.engine = Engine::Modules;
            self.tables = Tables::new(self.graph.clone(), Recording::when(self.settings.wants_evidence()));
        }
        if !self.has_universals() {
            self.tables.try_directly(
                self.cx,
                self.query.atom,
                self.settings.most.unwrap_or(DIRECT_ANSWERS).min(DIRECT_ANSWERS),
            )?;
        }
        loop {
            self.round()?;
            if self.is_over || !(self.is_hungry || self.tables.was_bounded() || self.agenda.has_untried()) {
                return Ok(());
            }
            self.cx.budget.enter(Phase::Instantiating);
            self.tables.next_round(self.cx)?;
        }
    }

    fn round(&mut self) -> Result<(), Stop> {
        tracing::debug!(
            engine = self.engine.name(),
            width = self.tables.width(),
            answers = self.answers,
            "a new round"
        );
        self.cx.budget.enter(Phase::Instantiating);
        self.is_hungry = false;
        self.agenda.begin_round(self.cx.terms);
        if self.query.free > 0 {
            self.glance_at_consistency()?;
            let Candidates { answers, quality } = self.tables.candidates(self.cx, self.query.atom)?;
            self.has_all_cases = quality != Quality::Partial;
            for Candidate { atom: case, is_certain } in answers {
                self.agenda.add(self.cx.terms, case, false);
                self.agenda.certain.extend((is_certain && self.cx.terms.has_variable(case)).then_some(case));
            }
        }
        for _ in 0..self.tables.width() {
            let Some(case) = self.agenda.next_generic().filter(|_| !self.is_over) else { break };
            self.generic(case)?;
        }
        let mut cases = Vec::new();
        for case in self.agenda.ground(self.cx.terms) {
            if self.agenda.is_covered(self.cx, case, &[])? { self.agenda.close(case) } else { cases.push(case) }
        }
        // Without a model, the instances that are no cases could be answers vacuously.
        let needs_model = self.query.free > 0 && !self.is_consistent && !self.settings.credulous;
        if !self.is_over && (needs_model || !cases.is_empty()) {
            self.attempt(&cases, needs_model, &mut Self::ground_finding)?;
        }
        let is_exhausted = self.agenda.is_empty() && self.has_all_cases && (self.is_consistent || !needs_model);
        if is_exhausted && !self.is_over && self.has_universals() {
            let (pattern, evidence) = (self.freeze(self.query.atom), std::mem::take(&mut self.gathered));
            self.emit(Found { evidence, ..self.found(pattern) })?;
        }
        self.conclusion.complete |= is_exhausted;
        self.is_over |= is_exhausted || self.is_full();
        Ok(())
    }

    /// A short look, so that a plainly inconsistent program gives its one most general answer before any other.
    fn glance_at_consistency(&mut self) -> Result<(), Stop> {
        if self.sources.is_some() || self.settings.credulous {
            return Ok(());
        }
        let scratch = Tables::new(self.graph.clone(), Recording::when(self.tables.is_recording()));
        let own = std::mem::replace(&mut self.tables, scratch);
        self.tables.effort = FIRST_TURN;
        let result = self.attempt(&[], true, &mut Self::ground_finding);
        self.tables = own;
        if matches!(result, Err(Stop::Effort)) { Ok(()) } else { result.map(drop) }
    }

    fn ground_finding(&mut self, case: Term, finding: Finding) -> Result<(), Stop> {
        match finding {
            Finding::Inconsistent(evidence) => {
                self.conclusion.vacuous = true;
                if !self.settings.credulous {
                    // This answer covers all, so it is given even beyond the number asked for.
                    self.emit(Found { vacuous: true, evidence: Vec::from_iter(evidence), ..self.found(case) })?;
                }
                (self.is_over, self.conclusion.complete) = (true, true);
                Ok(())
            }
            _ if self.is_full() && finding.is_answer(self.settings) => {
                self.is_over = true;
                Ok(())
            }
            finding => self.settle(case, case, finding, Vec::new()),
        }
    }

    /// Closes a case. `finding` holds of the instances of `pattern` that the exceptions leave.
    pub fn settle(&mut self, case: Term, pattern: Term, finding: Finding, exceptions: Vec<Term>) -> Result<(), Stop> {
        self.agenda.close(case);
        let witness = if exceptions.is_empty() { None } else { crate::ground::witness(self.cx, case, &exceptions)? };
        let is_empty = witness.is_none() && !exceptions.is_empty();
        self.conclusion.used_up_universe |= is_empty;
        if is_empty && self.conclusion.countermodels.is_empty() {
            // It is about a case that has no instance.
            self.conclusion.why_not.clear();
        }
        self.is_consistent |= !is_empty && matches!(finding, Finding::Fails(_));
        let (evidence, model) = match finding {
            Finding::Holds(evidence) if self.has_universals() => {
                self.gathered.extend(evidence);
                return Ok(());
            }
            _ if is_empty && self.has_universals() => {
                self.split_by_shape(case, pattern, &exceptions);
                return Ok(());
            }
            _ if is_empty => return Ok(()),
            Finding::Holds(evidence) if !self.settings.credulous => (evidence, None),
            Finding::Fails(model) if self.settings.credulous => {
                (Vec::new(), Some(Model { case: Some(pattern), ..model }))
            }
            Finding::Fails(model) => {
                let room = self.has_room_for_countermodel();
                self.conclusion.countermodels.extend(room.then_some(Model { case: Some(pattern), ..model }));
                self.conclusion.complete |= self.has_universals();
                self.is_over |= self.has_universals();
                return Ok(());
            }
            _ => return Ok(()),
        };
        if !exceptions.is_empty() && self.agenda.is_covered(self.cx, case, &exceptions)? {
            return Ok(());
        }
        self.agenda.note_answer(self.cx.terms, case, &exceptions);
        let covers_all = case == self.query.atom && exceptions.is_empty();
        self.emit(Found { exceptions, witness, evidence, model, ..self.found(pattern) })?;
        self.conclusion.complete |= covers_all;
        self.is_over |= covers_all;
        Ok(())
    }

    fn found(&self, pattern: Term) -> Found {
        Found {
            pattern,
            exceptions: Vec::new(),
            witness: None,
            vacuous: false,
            is_last: false,
            evidence: Vec::new(),
            model: None,
        }
    }

    fn emit(&mut self, mut found: Found) -> Result<(), Stop> {
        if let Some(model) = found.model.as_mut().filter(|_| self.answers < COUNTERMODELS) {
            self.complete_model(model, true);
        }
        self.answers += 1;
        found.is_last = found.vacuous || self.has_all_cases && self.agenda.is_empty() && found.exceptions.is_empty();
        self.conclusion.engine = self.engine;
        (self.sink)(self.cx, found)
    }

    pub fn has_room_for_countermodel(&self) -> bool {
        self.conclusion.countermodels.len() < COUNTERMODELS
    }

    pub fn is_full(&self) -> bool {
        self.settings.most.is_some_and(|most| self.answers >= most)
    }

    /// Whether the query has no free variable, but says that something holds for all values.
    pub fn has_universals(&self) -> bool {
        self.query.variables.len() > self.query.free
    }

    /// The case with new parameters for its variables.
    pub fn freeze(&mut self, case: Term) -> Term {
        let frozen = self.cx.terms.freeze(case, self.next_parameter);
        self.next_parameter += self.cx.terms.variable_bound(case);
        frozen
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(self.cx.terms, self.cx.program, self.query.dialect)
    }

    fn diagnostic(&self, rule: RuleId, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at_statement(self.cx.program, self.cx.program.rule(rule).label, self.query)
    }

    fn conclude(&mut self, ending: &str) {
        let is_complete = self.conclusion.complete;
        self.conclusion.verdict = if self.answers > 0 {
            Verdict::Yes
        } else if is_complete {
            Verdict::No
        } else {
            Verdict::Unknown
        };
        if self.answers == 0 {
            self.conclusion.engine = self.engine;
        }
        if !is_complete {
            let learnt = self.learnt.as_ref().filter(|_| !self.is_over).map(|learnt| format!("; {learnt}"));
            let slip = self.unbound_variable().filter(|_| !self.is_over).map(|slip| format!("; {slip}"));
            self.conclusion.reason =
                Some(format!("{ending}{}{}", learnt.unwrap_or_default(), slip.unwrap_or_default()));
        }
        self.conclusion.extension = self.is_consistent.then(|| self.extension());
        if self.conclusion.verdict == Verdict::No && !self.settings.credulous {
            let mut models = std::mem::take(&mut self.conclusion.countermodels);
            models.iter_mut().take(1).for_each(|model| self.complete_model(model, self.settings.whole_model));
            if self.query.free > 0 && models.is_empty() {
                self.conclusion.false_in_all = Some(true);
            }
            self.conclusion.countermodels = models;
        }
        self.conclusion.indefinite = self.indefinite().unwrap_or_default();
        let undefined = Diagnostic::warning(crate::term::Undefined::Operand.to_string());
        self.conclusion.warnings =
            self.cx.undefined.iter().take(10).map(|&rule| self.diagnostic(rule, undefined.clone())).collect();
        self.conclusion.warnings.extend(self.universe_warning());
    }

    /// Names a variable that has been warned about, in a rule that the query or a denial depends on.
    fn unbound_variable(&self) -> Option<String> {
        let (terms, program) = (&*self.cx.terms, self.cx.program);
        program.unbound.first()?;
        let roots =
            program.denials().flat_map(|(_, rule)| rule.predicates(terms)).chain([terms.predicate(self.query.atom)]);
        let cone = self.graph.cone(roots);
        program.own_rules().find_map(|(_, rule)| {
            let (_, name) = program.unbound.iter().find(|unbound| unbound.0 == rule.label.statement)?;
            let matters = rule.heads.iter().all(|&head| cone.contains(&terms.predicate(head)));
            matters.then(|| {
                format!("nothing binds the variable {name} in the rule at {}", self.printer().place(rule.label))
            })
        })
    }

    /// Where the query's own symbols give an unsafe rule instances that can matter to the program's own atoms.
    fn universe_warning(&self) -> Option<Diagnostic> {
        let (terms, program) = (&*self.cx.terms, self.cx.program);
        let binds = |literal: &&Literal| match literal {
            Literal::Positive(atom) => {
                self.graph.component(terms.predicate(*atom)).finite
                    || self.graph.component(terms.predicate(*atom)).builds
            }
            Literal::Negative(_) | Literal::Compare(crate::term::Comparison::Unequal, ..) => false,
            _ => true,
        };
        let cone = program.universe.has_grown().then(|| self.graph.cone([terms.predicate(self.query.atom)]))?;
        let (rule, _) = program.own_rules().find(|(_, rule)| {
            let bound: Vec<_> = rule
                .body
                .iter()
                .filter(binds)
                .flat_map(|literal| literal.terms())
                .chain(rule.heads.iter().copied())
                .collect();
            rule.heads.iter().all(|&head| cone.contains(&terms.predicate(head)))
                && terms.unknowns(&bound).len() < rule.variables.len()
        })?;
        let warning = Diagnostic::warning(
            "the query has symbols that the program lacks, and a variable of this rule ranges over them too",
        );
        Some(self.diagnostic(rule, warning))
    }
}
