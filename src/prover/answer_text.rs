//! An instance of the query as text, and names for its unknowns.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::conditions::Condition;
use crate::ground::Tables;
use crate::program::{Context, Literal, Query};
use crate::syntax::{Names, Notation, Printer};
use crate::term::{Term, Terms};

/// Values for a query's variables, in order of appearance, as terms in the input's own syntax.
pub(crate) type Bindings = Vec<(String, String)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AnswerText {
    pub bindings: Bindings,
    /// Each has variables of its own.
    pub exceptions: Vec<Bindings>,
    /// In the spelling that JSON has.
    pub conditions: Vec<String>,
    /// As in `X = f(Y), except X = f(a)`.
    pub sentence: String,
    /// Where `, except` starts in the sentence, or else its length.
    start_of_exceptions: usize,
}

impl AnswerText {
    /// `pattern` and the `exceptions` are atoms whose first arguments are the values of the `variables`.
    pub fn new(printer: Printer, variables: &[String], pattern: Term, exceptions: &[Term]) -> Self {
        Self::restricted(printer, variables, pattern, exceptions, &[])
    }

    /// The same, with conditions on the unknowns of the pattern.
    pub fn restricted(
        printer: Printer,
        variables: &[String],
        pattern: Term,
        exceptions: &[Term],
        conditions: &[Condition],
    ) -> Self {
        let bindings = bind(printer, variables, pattern);
        let mut sentence = equations(&bindings);
        for condition in printer.conditions(conditions, Notation::Dialect) {
            sentence.extend([if sentence.is_empty() { "" } else { ", " }, &condition]);
        }
        let restricted: Vec<_> = conditions.iter().flat_map(Condition::terms).collect();
        let free = bindings.iter().zip(printer.terms.arguments(pattern));
        let free = free.filter(|((name, text), value)| name == text && !restricted.contains(value));
        let free: Vec<_> = free.map(|((name, _), _)| name.as_str()).collect();
        if !free.is_empty() {
            sentence += if sentence.is_empty() { "for every " } else { ", for every " };
            sentence += &free.join(", ");
        }
        let start_of_exceptions = sentence.len();
        for (number, &exception) in exceptions.iter().enumerate() {
            let names = exception_names(printer.terms, variables, exception);
            sentence += if number == 0 { ", except " } else { "; " };
            sentence += &equations(&bind(printer.with_names(&names), variables, exception));
        }
        let exceptions =
            exceptions.iter().map(|&exception| bind(printer.without_names(), variables, exception)).collect();
        let conditions = printer.conditions(conditions, Notation::Json);
        Self { bindings, exceptions, conditions, sentence, start_of_exceptions }
    }

    /// The values alone, as in `X = f(Y)`.
    pub fn equations(&self) -> String {
        equations(&self.bindings)
    }

    /// The end of the sentence, as in `, except X = f(a)`.
    pub fn exception_clause(&self) -> &str {
        &self.sentence[self.start_of_exceptions..]
    }
}

fn bind(printer: Printer, variables: &[String], atom: Term) -> Bindings {
    let values = printer.terms.arguments(atom).iter().map(|&value| printer.term(value));
    variables.iter().cloned().zip(values).collect()
}

fn equations(bindings: &Bindings) -> String {
    let mut text = String::new();
    for (name, value) in bindings.iter().filter(|(name, value)| name != value) {
        text.extend([if text.is_empty() { "" } else { ", " }, name, " = ", value]);
    }
    text
}

/// An unknown that is the whole value of a query variable gets that variable's name. Of several, the first counts.
fn direct_names(terms: &Terms, variables: &[String], atom: Term) -> Names {
    let mut names = Names::default();
    for (&value, name) in terms.arguments(atom).iter().zip(variables) {
        if value.is_unknown() && name != "_" {
            names.entry(value).or_insert_with(|| name.clone());
        }
    }
    names
}

/// A variable that occurs once in an exception is `_`.
fn exception_names(terms: &Terms, variables: &[String], exception: Term) -> Names {
    let mut occurrences = FxHashMap::<Term, usize>::default();
    let mut stack = vec![exception];
    while let Some(term) = stack.pop() {
        let count = occurrences.entry(term).or_default();
        *count += 1;
        // A third visit to a shared subterm would tell nothing new.
        if *count <= 2 {
            stack.extend(terms.arguments(term).iter().filter(|&&argument| !terms.is_ground(argument)));
        }
    }
    let once = occurrences.into_iter().filter(|&(term, count)| term.is_unknown() && count == 1);
    let mut names: Names = once.map(|(term, _)| (term, "_".into())).collect();
    names.extend(direct_names(terms, variables, exception));
    names
}

/// Whether a proof would read the name as that of a numbered parameter or variable.
fn is_reserved(name: &str) -> bool {
    let Some(number) = name.strip_prefix(['P', '_']) else { return false };
    name != "P" && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// Names for the parameters of a case: those of the query's variables, or of the rule variables that they fill.
pub(crate) fn names(cx: &mut Context, query: &Query, case: Term) -> Names {
    if cx.terms.is_ground(case) {
        return Names::default();
    }
    let mut names = direct_names(cx.terms, &query.variables, case);
    names.retain(|_, name| !is_reserved(name));
    let mut suggested = names_in_rules(cx, query, case);
    suggested.retain(|(_, name)| !is_reserved(name));
    name_the_rest(Printer::new(cx.terms, cx.program, query.dialect), query, case, names, suggested)
}

/// Names for the parameters of a claim. Those that the proof has chosen are kept only where they cannot mislead.
pub(crate) fn claim_names(printer: Printer, query: &Query, claim: Term, chosen: &Names) -> Names {
    let names = direct_names(printer.terms, &query.variables, claim);
    let parameters = printer.terms.unknowns(&[claim]).into_iter();
    let suggested = parameters.filter_map(|parameter| Some((parameter, chosen.get(&parameter)?.as_str()))).collect();
    name_the_rest(printer, query, claim, names, suggested)
}

/// Gives each parameter of the case that has no name one of its own, which is no variable of the query.
fn name_the_rest(printer: Printer, query: &Query, case: Term, mut names: Names, suggested: Vec<(Term, &str)>) -> Names {
    let mut taken: FxHashSet<String> = query.variables.iter().cloned().chain(["_".into()]).collect();
    for (parameter, name) in suggested {
        if !names.contains_key(&parameter) && taken.insert(name.into()) {
            names.insert(parameter, name.into());
        }
    }
    let mut made_up = (0..).map(|number| printer.term(Term::variable(number))).filter(|name| !taken.contains(name));
    for parameter in printer.terms.unknowns(&[case]) {
        names.entry(parameter).or_insert_with(|| made_up.next().unwrap_or_default());
    }
    names
}

/// Each parameter that fills a variable in the head of a rule for an atom of the goal, with that variable's name.
fn names_in_rules<'a>(cx: &mut Context<'a>, query: &Query, case: Term) -> Vec<(Term, &'a str)> {
    let program = cx.program;
    let values = cx.terms.arguments(case).to_vec();
    let mut found = Vec::new();
    for literal in &query.goal {
        let Literal::Positive(atom) = literal.map(|term| cx.terms.instantiate(term, &values)) else { continue };
        let Some(predicate) = program.predicate(cx.terms.predicate(atom)) else { continue };
        for row in Tables::rows(cx, atom) {
            let Some(matching) = cx.terms.matching(predicate.heads.rows()[row as usize], atom) else { continue };
            let (rule, _) = predicate.rules[row as usize];
            for (number, name) in (0..).zip(&program.rule(rule).variables) {
                let value = matching.apply(cx.terms, Term::variable(number));
                if value.as_parameter().is_some() {
                    found.push((value, &**name));
                }
            }
        }
    }
    found
}
