//! `:supports` and `:countersupports`.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::state::Repl;
use crate::analysis::Dependencies;
use crate::cli::output::Output;
use crate::cli::status::Status;
use crate::cli::teaching::teach;
use crate::ground::{Recording, first_terms};
use crate::program::{Context, Literal, Query, Stop};
use crate::prover::{AnswerText, names};
use crate::support::{AtomSet, Extent, GroundCounterSupports, Reach, RelevantModule};
use crate::syntax::Printer;
use crate::term::Term;

/// How many instances of the atom are shown, and how many sets for each.
const INSTANCES: usize = 8;
const SETS: usize = 20;
/// It allows a module of about 20,000 atoms.
const REACH: Reach = Reach(3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listed {
    Supports,
    CounterSupports,
}

impl Repl<'_> {
    pub fn supports(&mut self, text: &str, listed: Listed) -> Result<(), Status> {
        let dialect = self.session.program.dialect();
        teach(self.session, text, dialect, |cx, query, out| match query.goal[..] {
            [Literal::Positive(atom)] if query.hypotheses.is_empty() && !cx.program.is_made_up(cx.terms, atom) => {
                list(cx, out, query, atom, listed).map(Ok)
            }
            _ => Ok(Err(out.error("expected one atom, with a name for each variable"))),
        })?
    }
}

/// The atom as it stands, then narrowed by the heads that unify with it, then its ground instances where need be.
fn list(cx: &mut Context, out: &mut Output, query: &Query, atom: Term, listed: Listed) -> Result<(), Stop> {
    let graph = Rc::new(Dependencies::new(cx.terms, cx.program, cx.budget)?);
    let mut waiting = VecDeque::from([cx.terms.canonical(atom)]);
    let mut seen = FxHashSet::default();
    for _ in 0..INSTANCES {
        let Some(instance) = waiting.pop_front() else { break };
        let (module, _) = RelevantModule::new(cx, &graph, instance, REACH, Recording::Off)?;
        let mut further = module.exceptions.clone();
        if module.extent != Extent::Whole && cx.terms.has_variable(instance) {
            for value in first_terms(cx, INSTANCES)? {
                let narrowed = cx.terms.instantiate(instance, &[value]);
                further.push(cx.terms.canonical(narrowed));
            }
        }
        waiting.extend(further.into_iter().filter(|&instance| seen.insert(instance)));
        print(cx, out, query, atom, Rc::new(module), listed)?;
    }
    if !waiting.is_empty() {
        out.line("... and more instances");
    }
    Ok(())
}

/// One more than are shown, if there are so many. `None` where they cannot all be listed.
fn sets(cx: &mut Context, module: &Rc<RelevantModule>, listed: Listed) -> Result<Option<Vec<AtomSet>>, Stop> {
    if module.extent != Extent::Whole {
        return Ok(None);
    }
    if listed == Listed::Supports {
        return module.supports(cx, SETS + 1).map(Some);
    }
    let mut counter_supports = GroundCounterSupports::new(module.clone());
    let mut sets = Vec::new();
    while sets.len() <= SETS
        && let Some(set) = counter_supports.next(cx)?
    {
        sets.push(set);
    }
    Ok(Some(sets))
}

/// `asked` is the atom of the query, and the module is that of an instance of it.
fn print(
    cx: &mut Context,
    out: &mut Output,
    query: &Query,
    asked: Term,
    module: Rc<RelevantModule>,
    listed: Listed,
) -> Result<(), Stop> {
    let sets = sets(cx, &module, listed)?;
    let mut as_case = |instance| Some(cx.terms.matching(asked, instance)?.apply(cx.terms, query.atom));
    let case = as_case(module.atom()).unwrap_or(query.atom);
    let exceptions: Vec<_> = module.exceptions.iter().filter_map(|&exception| as_case(exception)).collect();
    let names = names(cx, query, case);
    let printer = Printer::new(cx.terms, cx.program, query.dialect).with_names(&names);
    let text = AnswerText::new(printer, &query.variables, case, &exceptions);
    let comma = if exceptions.is_empty() { "" } else { "," };
    let subject = format!("{}{}{comma}", printer.atom(module.atom()), text.exception_clause());
    out.line(&format!("{subject} has {}", count(sets.as_ref().map(Vec::len), listed)));
    for set in sets.iter().flatten().take(SETS) {
        let literal = |&atom: &Term| printer.literal(Literal::signed(atom, listed == Listed::CounterSupports));
        let mut literals: Vec<_> = set.iter().map(literal).collect();
        literals.sort();
        out.line(&format!("  {{{}}}", literals.join(", ")));
    }
    Ok(())
}

fn count(count: Option<usize>, listed: Listed) -> String {
    let kind = if listed == Listed::Supports { "support" } else { "counter-support" };
    match count {
        None => format!(
            "{kind}s that cannot all be listed, since it rests on infinitely many instances, an aggregate or a disjunction"
        ),
        Some(0) => format!("no {kind}"),
        Some(1) => format!("1 {kind}:"),
        Some(count @ ..=SETS) => format!("{count} {kind}s:"),
        Some(_) => format!("more than {SETS} {kind}s:"),
    }
}
