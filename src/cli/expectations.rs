//! `skepsis test`: queries with `% expect:` comments after them.

use serde_json::json;

use super::args::Test;
use super::ask::Asking;
use super::session::{Session, Status};
use crate::Verdict;
use crate::syntax::squeezed;

const VERDICTS: [(&str, Status); 3] = [("yes", Status::Yes), ("no", Status::No), ("unknown", Status::Unknown)];
/// Among the expected answers it says that there may be others.
const OTHERS: &str = "...";

/// The expectations in the comments between the end of a query and the next statement or blank line.
fn expectations(after: &str) -> Vec<String> {
    let after = after.trim_start().trim_start_matches(['.', '?']);
    let comments = after.lines().enumerate().filter(|(number, line)| *number > 0 || !line.trim().is_empty());
    let comments = comments.map_while(|(_, line)| line.trim().strip_prefix('%'));
    comments
        .filter_map(|comment| Some(comment.trim_start_matches(['%', ' ']).strip_prefix("expect:")?.trim().to_owned()))
        .collect()
}

/// Lines for what is missing and what is extra, in the manner of a diff.
fn differences(expected: &[String], status: Status, answers: &[String]) -> Vec<String> {
    let verdict = |text: &String| VERDICTS.iter().find(|own| own.0 == text).map(|own| own.1);
    let name = |status| VERDICTS.iter().find(|own| own.1 == status).map_or("error", |own| own.0);
    let wanted = expected.iter().find_map(verdict).unwrap_or(Status::Yes);
    let mut lines =
        if wanted == status { Vec::new() } else { vec![format!("- {}", name(wanted)), format!("+ {}", name(status))] };
    let listed: Vec<_> = expected.iter().filter(|text| verdict(text).is_none() && *text != OTHERS).collect();
    let is_exact = (!listed.is_empty() || wanted != Status::Yes) && !expected.iter().any(|text| text == OTHERS);
    lines.extend(
        listed
            .iter()
            .filter(|text| !answers.iter().any(|answer| squeezed(answer) == squeezed(text)))
            .map(|text| format!("- {text}")),
    );
    let extra = answers.iter().filter(|answer| {
        is_exact && !answer.is_empty() && !listed.iter().any(|text| squeezed(answer) == squeezed(text))
    });
    lines.extend(extra.map(|answer| format!("+ {answer}")));
    lines
}

pub fn run(session: &mut Session, args: &Test) -> Result<Status, Status> {
    let (mut passed, mut failed, mut status) = (0, 0, Status::Yes);
    for files in args.files.chunks(if args.each { 1 } else { args.files.len() }) {
        session.open(files, &[])?;
        for (text, dialect, span) in session.written_queries() {
            let source = &session.loaded.program.sources[span.source as usize];
            let (expected, place) = (
                expectations(&source.text[span.end as usize..]),
                format!("{}:{}", source.name, source.line(span.start)),
            );
            if expected.is_empty() {
                session.out.note(&format!(
                    "{place}: warning: this query has no `% expect:` comment after it, so it is skipped"
                ));
                continue;
            }
            session.options.max_answers = Some(expected.len() + 100);
            let (mut asking, json) = (Asking::default(), std::mem::take(&mut session.out.json));
            session.out.is_muted = true;
            let outcome = asking.ask(session, &text, dialect);
            (session.out.is_muted, session.out.json) = (false, json);
            let differences = differences(&expected, outcome, &asking.answers);
            session.out.record(
                || json!({"query": text, "at": place, "passed": differences.is_empty(), "differences": differences}),
            );
            if differences.is_empty() {
                passed += 1;
                continue;
            }
            failed += 1;
            status = status.max(if outcome == Status::Error { outcome } else { Status::No });
            session.out.headline(Verdict::No, "failed", &format!(": {place}: ?- {text}."));
            session.out.indented(differences);
        }
    }
    if passed + failed == 0 {
        return session.report(Err("there is nothing to test: write `?- Q.` and then `% expect: yes`".into()));
    }
    session.out.line(&format!("{passed} passed, {failed} failed"));
    Ok(status)
}
