//! `skepsis analyze`.

use serde_json::{Map, Value, json};

use super::args::Analyze;
use super::output::Output;
use super::session::{Session, Status};
use crate::analysis::{Class, Classes, Dependencies, Obstacle, sources};
use crate::budget::Limit;
use crate::explain::dependency_dot;
use crate::program::{Context, Dialect, RuleId};
use crate::prover::INCONSISTENCY;
use crate::syntax::{Printer, signature};
use crate::term::Kind;

/// How many rules of a cycle, or sources of inconsistency, the text shows.
const RULES: usize = 5;

pub fn run(session: &mut Session, args: &Analyze) -> Result<Status, Status> {
    session.open(&args.files, &[])?;
    if let Some(path) = &args.dot {
        let destination = session.destination(path, &[])?;
        session.deliver(destination, &dependency_dot(&session.loaded.terms, &session.loaded.program))?;
    }
    show(session)
}

pub fn show(session: &mut Session) -> Result<Status, Status> {
    let (budget, dialect) = (session.budget(), session.loaded.dialect);
    session.pose(INCONSISTENCY, Dialect::Asp, &budget)?;
    let cx = &mut Context::new(&mut session.loaded.terms, &session.loaded.program, &budget);
    report(cx, dialect, &mut session.out).map(|()| Status::Yes).map_err(|limit| session.fail(&limit.into(), None))
}

fn report(cx: &mut Context, dialect: Dialect, out: &mut Output) -> Result<(), Limit> {
    let graph = Dependencies::new(cx.terms, cx.program, cx.budget)?;
    let (classes, sources) =
        (Classes::new(cx.terms, cx.program, &graph, cx.budget)?, sources(cx.terms, cx.program, &graph, cx.budget)?);
    let printer = Printer::new(cx.terms, cx.program, dialect);
    let cite = |rules: &[RuleId]| {
        let mut statements: Vec<_> = rules.iter().map(|&rule| cx.program.rule(rule).label).collect();
        statements.dedup_by_key(|label| label.statement);
        statements
            .into_iter()
            .take(RULES)
            .map(|label| format!("{}: {}", printer.place(label), printer.statement(label)))
            .collect::<Vec<_>>()
    };
    let entry = |obstacle: Option<&Obstacle>| {
        obstacle
            .map_or(json!({"shown": true}), |own| json!({"shown": false, "why": own.why, "rules": cite(&own.rules)}))
    };
    let table = |obstacles: &[Option<&Obstacle>]| {
        Class::ALL.iter().zip(obstacles).map(|(class, &own)| (class.name().into(), entry(own))).collect::<Map<_, _>>()
    };

    let whole = Class::ALL.map(|class| classes.obstacle(class, None));
    out.line("The program:");
    for (class, obstacle) in Class::ALL.into_iter().zip(whole) {
        out.line(&format!(
            "  {:19} {}",
            class.name(),
            obstacle.map_or("yes".into(), |own| format!("not shown: {}", own.why))
        ));
        out.indented(obstacle.iter().flat_map(|own| cite(&own.rules)).map(|rule| format!("{:21} {rule}", "")));
    }

    let own = cx
        .program
        .predicates()
        .filter(|(predicate, own)| cx.terms.kind(*predicate) != Kind::Internal && own.auxiliary.is_none());
    let mut predicates: Vec<_> = own.map(|(predicate, _)| (signature(cx.terms, predicate), predicate)).collect();
    predicates.sort();
    let (width, mut records) =
        (predicates.iter().map(|own| own.0.chars().count()).max().unwrap_or(0).min(40), Map::new());
    out.line("Each predicate, with all that it depends on:");
    for (name, predicate) in predicates {
        let cone = graph.cone([predicate]);
        cx.budget.spend(cone.len() + cx.program.statement_count() as usize / 16)?;
        let obstacles = Class::ALL.map(|class| classes.obstacle(class, Some(&cone)));
        let list = |shown: bool| {
            Class::ALL
                .iter()
                .zip(&obstacles)
                .filter(|own| own.1.is_none() == shown)
                .map(|own| own.0.name())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let parts = [
            list(true),
            Some(list(false))
                .filter(|rest| !rest.is_empty())
                .map(|rest| format!("not shown: {rest}"))
                .unwrap_or_default(),
        ];
        out.line(&format!(
            "  {name:width$}  {}",
            parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
        ));
        records.extend(out.json.then(|| (name, Value::Object(table(&obstacles)))));
    }

    let is = |class| classes.obstacle(class, None).is_none();
    let is_finite = cx.program.universe.is_finite() || graph.is_finite(cx.terms);
    let decidability = if is_finite {
        "Only finitely many atoms can be true, so every query is decided."
    } else if is(Class::FinitelyRecursive)
        && (sources.is_empty() || is(Class::Finitary) && cx.program.own_rules().all(|own| own.1.heads.len() < 2))
    {
        "Every ground query is decided. A query with variables can have infinitely many answers, or end in unknown."
    } else if is(Class::FinitelyRecursive) {
        "Every ground query that holds is proved in time, and so is inconsistency. One that does not hold can end in unknown."
    } else {
        "Each yes and no is still sound, but a query that depends on infinitely many atoms can end in unknown."
    };
    let consistency = match sources.len() {
        0 => "The program has a stable model, and a model of any module extends to one.".into(),
        _ => format!(
            "A no needs a model of each rule that could make the program inconsistent, such as {}",
            cite(&sources)[0]
        ),
    };
    let minimality = (!is(Class::HeadCycleFree))
        .then(|| "A head cycle makes each candidate model need a test for minimality.".into());
    let meaning: Vec<String> = [decidability.into(), consistency].into_iter().chain(minimality).collect();
    out.line("For queries:");
    out.indented(meaning.clone());
    out.record(|| json!({"classes": table(&whole), "predicates": records, "meaning": meaning}));
    Ok(())
}
