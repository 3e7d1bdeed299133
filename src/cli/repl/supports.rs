//! `:supports` and `:countersupports`.

use super::Repl;
use crate::cli::output::Output;
use crate::cli::session::Status;
use crate::program::{Context, Literal, Query, Stop};
use crate::prover::{Answer, names};
use crate::support::CounterSupp;
use crate::syntax::{Failure, Printer};
use crate::term::Term;

/// How many instances of the atom are shown, and how many sets for each.
const CASES: usize = 8;
const SETS: usize = 20;

impl Repl<'_> {
    pub fn supports(&mut self, text: &str, counter: bool) -> Result<(), Status> {
        let budget = self.session.budget();
        let query = self.session.pose(text, self.session.loaded.dialect, &budget)?;
        let loaded = &mut self.session.loaded;
        let atom = match query.goal[..] {
            [Literal::Positive(atom)]
                if query.hypotheses.is_empty() && !loaded.program.is_made_up(&loaded.terms, atom) =>
            {
                atom
            }
            _ => return self.session.report(Err("expected one atom, with a name for each variable".into())),
        };
        let result = list(
            &mut Context::new(&mut loaded.terms, &loaded.program, &budget),
            &mut self.session.out,
            &query,
            atom,
            counter,
        );
        result.map_err(|stop| self.session.fail(&Failure::from_stop(stop, &self.session.loaded.program, &query), None))
    }
}

fn list(cx: &mut Context, out: &mut Output, query: &Query, atom: Term, counter: bool) -> Result<(), Stop> {
    let mut enumerator = CounterSupp::new(cx, atom, Vec::new())?;
    let kind = if counter { "counter-support" } else { "support" };
    for number in 0..=CASES {
        let Some(mut case) = enumerator.next_case(cx)? else { break };
        if number == CASES {
            out.line("... and more instances");
            break;
        }
        let mut sets = if counter { Vec::new() } else { case.relevant.supports(cx, SETS + 1)? };
        while counter
            && sets.len() <= SETS
            && let Some(set) = case.next(cx, &[])?
        {
            sets.push(set);
        }
        let mut as_query =
            |instance| cx.terms.matching(atom, instance).map(|matching| matching.apply(cx.terms, query.atom));
        let (pattern, exceptions): (_, Vec<_>) = (
            as_query(case.atom).unwrap_or(query.atom),
            case.exceptions.iter().filter_map(|&own| as_query(own)).collect(),
        );
        let names = names(cx, query, pattern);
        let printer = Printer::new(cx.terms, cx.program, query.dialect).with_names(&names);
        let answer = Answer::new(printer, &query.variables, pattern, &exceptions).to_string();
        let except = answer.find(", except ").map_or("", |start| &answer[start..]);
        let count = match sets.len() {
            _ if !case.relevant.is_whole => format!(
                "{kind}s that cannot all be listed, since it rests on infinitely many instances or on an aggregate"
            ),
            0 => format!("no {kind}"),
            1 => format!("1 {kind}:"),
            count => format!("{}{} {kind}s:", if count > SETS { "more than " } else { "" }, count.min(SETS)),
        };
        out.line(&format!(
            "{}{except}{} has {count}",
            printer.atom(case.atom),
            if except.is_empty() { "" } else { "," }
        ));
        for set in sets.iter().take(SETS) {
            let mut literals: Vec<_> =
                set.iter().map(|&atom| printer.literal(Literal::signed(atom, counter))).collect();
            literals.sort();
            out.line(&format!("  {{{}}}", literals.join(", ")));
        }
    }
    Ok(())
}
