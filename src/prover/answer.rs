//! Answers as text, and the text of their proofs.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Found, INCONSISTENCY};
use crate::ground::Tables;
use crate::program::{Context, Dialect, Literal, Query};
use crate::proof::{Claim, HEADER, Line, Writer};
use crate::syntax::{CUT_MARK, Loaded, Names, Printer};
use crate::term::{Term, Terms};

/// Values for a query's free variables, in order of appearance, as terms in the input's own syntax.
type Bindings = Vec<(String, String)>;

/// An instance of the query that holds. Variables in it stand for every term.
///
/// It displays as in `X = f(Y), except X = f(a)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    bindings: Bindings,
    exceptions: Vec<Bindings>,
    text: String,
}

impl Answer {
    /// Each free variable with its value.
    pub fn bindings(&self) -> &[(String, String)] {
        &self.bindings
    }

    /// The instances that the answer leaves out. Each has every free variable, and variables of its own.
    pub fn exceptions(&self) -> impl Iterator<Item = &[(String, String)]> {
        self.exceptions.iter().map(Vec::as_slice)
    }

    /// The values alone, as in `X = f(Y)`.
    pub(crate) fn equations(&self) -> String {
        equations(&self.bindings)
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        self.bindings.iter().chain(self.exceptions.iter().flatten()).any(|binding| binding.1.ends_with(CUT_MARK))
    }

    pub(crate) fn new(printer: Printer, variables: &[String], pattern: Term, exceptions: &[Term]) -> Self {
        let bind = |printer: Printer, atom| {
            variables
                .iter()
                .cloned()
                .zip(printer.terms.arguments(atom).iter().map(|&value| printer.term(value)))
                .collect()
        };
        let bindings: Bindings = bind(printer, pattern);
        let mut text = equations(&bindings);
        let free: Vec<_> =
            bindings.iter().filter(|(name, value)| name == value).map(|binding| binding.0.as_str()).collect();
        if !free.is_empty() {
            text = format!("{text}{}for every {}", if text.is_empty() { "" } else { ", " }, free.join(", "));
        }
        for (number, &exception) in exceptions.iter().enumerate() {
            let names = exception_names(printer.terms, variables, exception);
            let equations = equations(&bind(printer.with_names(&names), exception));
            text += &format!("{}{equations}", if number == 0 { ", except " } else { "; " });
        }
        let unnamed = printer.without_names();
        Self { bindings, exceptions: exceptions.iter().map(|&exception| bind(unnamed, exception)).collect(), text }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

fn equations(bindings: &Bindings) -> String {
    let equations: Vec<_> = bindings
        .iter()
        .filter(|(name, value)| name != value)
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    equations.join(", ")
}

/// An unknown that is the whole value of a query variable gets that variable's name.
fn direct_names(terms: &Terms, variables: &[String], atom: Term) -> Names {
    let pairs = terms.arguments(atom).iter().zip(variables).rev();
    pairs
        .filter(|(value, name)| value.is_unknown() && *name != "_")
        .map(|(&value, name)| (value, name.clone()))
        .collect()
}

/// A variable that occurs once in an exception is `_`.
fn exception_names(terms: &Terms, variables: &[String], exception: Term) -> Names {
    let (mut counts, mut stack) = (FxHashMap::<Term, usize>::default(), vec![exception]);
    while let Some(term) = stack.pop() {
        let count = counts.entry(term).or_default();
        *count += 1;
        stack.extend(terms.arguments(term).iter().filter(|&&argument| *count <= 2 && !terms.is_ground(argument)));
    }
    let once = counts.into_iter().filter(|(term, count)| term.is_unknown() && *count == 1);
    once.map(|(term, _)| (term, "_".into())).chain(direct_names(terms, variables, exception)).collect()
}

/// Names for the parameters of a case: those of the query's variables, or of the rule variables that they fill.
pub(crate) fn names(cx: &mut Context, query: &Query, case: Term) -> Names {
    let mut names = direct_names(cx.terms, &query.variables, case);
    let is_reserved = |name: &str| {
        name.strip_prefix(['P', '_']).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()) && name != "P")
    };
    names.retain(|_, name| !is_reserved(name));
    let (parameters, values) = (cx.terms.unknowns(&[case]), cx.terms.arguments(case).to_vec());
    let mut offer = |parameter: Term, name: &str| {
        if !is_reserved(name) && !query.variables.iter().chain(names.values()).any(|taken| taken == name) {
            names.entry(parameter).or_insert_with(|| name.into());
        }
    };
    for literal in query.goal.iter().filter(|_| !parameters.is_empty()) {
        let Literal::Positive(atom) = literal.map(|term| cx.terms.instantiate(term, &values)) else { continue };
        let Some(predicate) = cx.program.predicate(cx.terms.predicate(atom)) else { continue };
        for row in Tables::rows(cx, atom) {
            let Some(matching) = cx.terms.matching(predicate.heads.rows()[row as usize], atom) else { continue };
            for (number, name) in (0..).zip(&cx.program.rule(predicate.rules[row as usize].0).variables) {
                let value = matching.apply(cx.terms, Term::variable(number));
                if value.as_parameter().is_some() {
                    offer(value, name);
                }
            }
        }
    }
    let (printer, taken) =
        (Printer::new(cx.terms, cx.program, query.dialect), names.values().cloned().collect::<Vec<_>>());
    let mut made_up = (0..)
        .map(|number| printer.term(Term::variable(number)))
        .filter(|name| !taken.contains(name) && !query.variables.contains(name));
    for parameter in parameters {
        names.entry(parameter).or_insert_with(|| made_up.next().unwrap_or_default());
    }
    names
}

/// What a verified claim says, in words.
pub(crate) fn claim_text(loaded: &Loaded, claim: &Claim) -> String {
    let Claim { query, answer, exceptions, .. } = *claim;
    let universe = if claim.open_universe { " (open universe)" } else { "" };
    if query.text == INCONSISTENCY {
        return format!("the program has no stable model{universe}");
    }
    let printer = Printer::new(&loaded.terms, &loaded.program, query.dialect).with_names(claim.names);
    let answer = Answer::new(printer, &query.variables[..query.free], answer, exceptions);
    let spelling = match query.dialect {
        own if own == loaded.dialect => "",
        Dialect::Prolog => " (in Prolog spelling)",
        Dialect::Asp => " (in ASP spelling)",
    };
    format!(
        "?- {}.{}{answer}{universe}{spelling}",
        query.text.trim_end_matches('.'),
        if query.free > 0 { " " } else { "" }
    )
}

/// Writes the proofs of answers one after another.
#[derive(Default)]
pub(crate) struct ProofText {
    writer: Writer,
    has_header: bool,
    has_query: bool,
}

impl ProofText {
    pub fn begin_query(&mut self) {
        self.has_query = false;
    }

    /// Hands the text of an answer's proof to `out`, in pieces.
    pub fn write(
        &mut self,
        cx: &mut Context,
        (query, open_universe): (&Query, bool),
        found: &Found,
        out: &mut dyn FnMut(&str),
    ) -> Result<(), crate::budget::Limit> {
        if !std::mem::replace(&mut self.has_header, true) {
            out(&format!("{HEADER}\n"));
        }
        if !std::mem::replace(&mut self.has_query, true) {
            self.writer
                .line(cx.terms, &Line::Query { dialect: query.dialect, open_universe, text: query.text.clone() });
        }
        for evidence in &found.evidence {
            self.writer.names = names(cx, query, evidence.case);
            for line in &evidence.lines {
                cx.budget.spend(4)?;
                self.writer.line(cx.terms, line);
                if self.writer.len() > 1 << 16 {
                    out(&self.writer.take());
                }
            }
        }
        self.writer.names = names(cx, query, found.pattern);
        let values = |atom| cx.terms.arguments(atom)[..query.free].to_vec();
        found.exceptions.iter().for_each(|&exception| self.writer.line(cx.terms, &Line::Except(values(exception))));
        self.writer.line(cx.terms, &Line::Answer(values(found.pattern), found.witness.map(values)));
        out(&self.writer.take());
        Ok(())
    }
}
