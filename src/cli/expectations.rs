//! `skepsis test`: queries with `% expect:` comments after them.

use super::args::Test;
use super::json::TestRecord;
use super::session::Session;
use super::status::Status;
use crate::syntax::squeezed;
use crate::{AnswerForm, Dialect, Error, Verdict, WrittenQuery};

const VERDICTS: [Verdict; 3] = [Verdict::Yes, Verdict::No, Verdict::Unknown];
/// Among the expected answers it says that there may be others.
const OTHERS: &str = "...";
/// How many answers are looked for beyond those that are expected.
const EXTRA_ANSWERS: usize = 100;

struct Case {
    query: String,
    dialect: Dialect,
    place: String,
    /// `None` if no comment gives one.
    expectation: Option<Expectation>,
}

struct Expectation {
    verdict: Verdict,
    answers: Vec<String>,
    allows_others: bool,
}

/// What a query came to. It has no verdict if it has an error.
#[derive(Default)]
struct Actual {
    verdict: Option<Verdict>,
    answers: Vec<String>,
    has_conditions: bool,
}

impl Case {
    fn new(written: WrittenQuery) -> Self {
        let comments = expect_comments(written.following);
        Self {
            query: written.text.into(),
            dialect: written.dialect,
            place: format!("{}:{}", written.file, written.line),
            expectation: (!comments.is_empty()).then(|| Expectation::new(&comments)),
        }
    }
}

/// What the `expect:` comments say between the end of a query and the next statement or blank line.
fn expect_comments(following: &str) -> Vec<&str> {
    let after_stop = following.trim_start().trim_start_matches(['.', '?']);
    let mut lines = after_stop.lines().map(str::trim).peekable();
    // The rest of the query's own line may be empty.
    lines.next_if(|line| line.is_empty());
    let comments = lines.map_while(|line| line.strip_prefix('%'));
    comments
        .filter_map(|comment| comment.trim_start_matches(['%', ' ']).strip_prefix("expect:"))
        .map(str::trim)
        .collect()
}

impl Expectation {
    fn new(comments: &[&str]) -> Self {
        let as_verdict = |text: &str| VERDICTS.into_iter().find(|verdict| verdict.to_string() == text);
        let verdict = comments.iter().find_map(|text| as_verdict(text)).unwrap_or(Verdict::Yes);
        let listed = comments.iter().filter(|&&text| as_verdict(text).is_none() && text != OTHERS);
        let answers: Vec<_> = listed.map(ToString::to_string).collect();
        let allows_others = comments.contains(&OTHERS) || answers.is_empty() && verdict == Verdict::Yes;
        Self { verdict, answers, allows_others }
    }

    /// Lines for what is missing and what is extra, in the manner of a diff.
    fn differences(&self, actual: &Actual) -> Vec<String> {
        let mut lines = Vec::new();
        if actual.verdict != Some(self.verdict) {
            lines.push(format!("- {}", self.verdict));
            lines.push(actual.verdict.map_or("+ error".into(), |verdict| format!("+ {verdict}")));
        }
        let is_among = |answer: &str, others: &[String]| others.iter().any(|other| squeezed(other) == squeezed(answer));
        for missing in self.answers.iter().filter(|answer| !is_among(answer, &actual.answers)) {
            lines.push(format!("- {missing}"));
        }
        if !self.allows_others {
            for extra in actual.answers.iter().filter(|answer| !answer.is_empty() && !is_among(answer, &self.answers)) {
                lines.push(format!("+ {extra}"));
            }
        }
        lines
    }
}

pub fn run(session: &mut Session, args: &Test) -> Result<Status, Status> {
    let mut statuses = Vec::new();
    for files in args.files.chunks(if args.each { 1 } else { args.files.len() }) {
        session.open(files, &[])?;
        let cases: Vec<_> = session.program.queries().map(Case::new).collect();
        for case in cases {
            match &case.expectation {
                Some(expectation) => statuses.push(test(session, &case, expectation)),
                None => session.out.note(&format!(
                    "{}: warning: this query has no `% expect:` comment after it, so it is skipped",
                    case.place
                )),
            }
        }
    }
    let Some(&worst) = statuses.iter().max() else {
        return Err(session.out.error("there is nothing to test: write `?- Q.` and then `% expect: yes`"));
    };
    let passed = statuses.iter().filter(|&&status| status == Status::Yes).count();
    session.out.line(&format!("{passed} passed, {} failed", statuses.len() - passed));
    Ok(worst)
}

fn test(session: &mut Session, case: &Case, expectation: &Expectation) -> Status {
    let most = expectation.answers.len() + EXTRA_ANSWERS;
    let actual = ask(session, case, most, AnswerForm::Constraints);
    let mut differences = expectation.differences(&actual);
    if !differences.is_empty() && actual.has_conditions {
        let listed = expectation.differences(&ask(session, case, most, AnswerForm::Values));
        // Of two failures, the shorter is taken to be about the form that was meant.
        if listed.len() < differences.len() {
            differences = listed;
        }
    }
    let passed = differences.is_empty();
    session.out.record(&TestRecord { query: &case.query, at: &case.place, passed, differences: &differences });
    if passed {
        return Status::Yes;
    }
    session.out.headline(Verdict::No, "failed", &format!(": {}: ?- {}.", case.place, case.query));
    session.out.indented(differences);
    if actual.verdict.is_some() { Status::No } else { Status::Error }
}

fn ask(session: &mut Session, case: &Case, most: usize, form: AnswerForm) -> Actual {
    let mut options = session.options_for_query();
    options.query_dialect = Some(case.dialect);
    options.max_answers = Some(most);
    options.answer_form = form;
    match session.program.prove(&case.query, &options) {
        Ok(outcome) => {
            if form == AnswerForm::Constraints {
                session.out.diagnostics(&outcome.warnings);
            }
            Actual {
                verdict: Some(outcome.verdict),
                answers: outcome.answers.iter().map(ToString::to_string).collect(),
                has_conditions: outcome.answers.iter().any(|answer| !answer.conditions().is_empty()),
            }
        }
        Err(Error::Limit(_)) => Actual { verdict: Some(Verdict::Unknown), ..Actual::default() },
        Err(error) => {
            session.out.fail(&error, None);
            Actual::default()
        }
    }
}
