//! The sentences that go with a verdict: why a search is not complete, and why its models extend.

use crate::analysis::{Descent, Scale};
use crate::program::{Label, RuleId};
use crate::prover::{Conclusion, Ending, Engine, Extension, Future, Harmlessness, ModuleSummary, Obstacle, Settings};
use crate::symbolic::Hindrance;
use crate::syntax::{Printer, signature};
use crate::term::Kind;

/// How many places of rules one list names.
const PLACES: usize = 5;

/// What ended a search, what was in its way, and what the user could change. `None` if it is complete.
pub(crate) fn why_incomplete(printer: Printer, settings: Settings, conclusion: &Conclusion) -> Option<String> {
    let ending = match conclusion.ending {
        Ending::Complete => return None,
        Ending::EnoughAnswers => Some("the number of answers asked for was reached".into()),
        Ending::Abandoned => Some("the search was not taken further".into()),
        Ending::Limit(limit) => Some(limit.to_string()),
        Ending::NothingLeftToTry => {
            (settings.engine != Engine::Rewriting).then(|| "no larger module can tell more".into())
        }
    };
    let obstacles = conclusion.obstacles.iter().map(|obstacle| describe(printer, settings, obstacle));
    Some(ending.into_iter().chain(obstacles).collect::<Vec<_>>().join("; "))
}

fn describe(printer: Printer, settings: Settings, obstacle: &Obstacle) -> String {
    match obstacle {
        Obstacle::Undecided(module) | Obstacle::OutOfEffort(module) => format!("undecided {}", within(printer, module)),
        Obstacle::PartialModel(module) if settings.whole_model => {
            format!("there is a stable model of what is known {}", within(printer, module))
        }
        Obstacle::PartialModel(module) => {
            format!("false in a stable model of what is known {}", within(printer, module))
        }
        Obstacle::BeyondTheCalculus => {
            "the query depends on an aggregate or a disjunction, which only the modules engine can use".into()
        }
        Obstacle::Depth(depth) => {
            format!("rewriting has got to depth {depth}, and it never says no; the auto engine can")
        }
        Obstacle::NoDerivation => {
            "rewriting finds no further derivation, and it never says no; the auto engine can".into()
        }
        Obstacle::UnwritableDerivation => {
            "rewriting has found a derivation with a Failure step that it cannot show to the checker".into()
        }
        Obstacle::NeedsModel => "rewriting only proves what holds in every model; the auto engine finds models".into(),
        Obstacle::RejectedProof => "the checker has rejected a proof that was found, which is a bug in skepsis".into(),
        Obstacle::Irregular(irregularity) => {
            let rule = if irregularity.statement == Label::QUERY { "" } else { "the rule at " };
            format!(
                "time is not regular because of {rule}{}: {}",
                printer.place(irregularity.label()),
                irregularity.why
            )
        }
        &Obstacle::EndlessObjective(statement) => {
            let place = printer.place(Label { statement, part: 0 });
            format!(
                "the objective at {place} has ever more open elements, perhaps infinitely many (--ignore-costs asks about all stable models)"
            )
        }
        Obstacle::NotOptimal(costs) => {
            format!("the best model so far costs {}, and is not known to be optimal", costs_text(costs))
        }
        Obstacle::Symbolic(hindrance) => hindering(printer, *hindrance),
        Obstacle::UnboundVariable { rule, name } => {
            format!("nothing binds the variable {name} in the rule at {}", place(printer, *rule))
        }
    }
}

/// The highest priority first.
fn costs_text(costs: &[i64]) -> String {
    costs.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
}

fn hindering(printer: Printer, hindrance: Hindrance) -> String {
    let at = |rule: RuleId| printer.position(printer.program.rule(rule).label);
    match hindrance {
        Hindrance::Nonlinear(rule) => {
            format!(
                "the rule at {} has a built-in that is nonlinear, too large, or about terms that are no numbers",
                at(rule)
            )
        }
        Hindrance::Uncounted(rule) => format!("the elements of the aggregate at {} cannot be listed", at(rule)),
        Hindrance::Unprojected(rule) => {
            format!("no short list of conditions says where the variables of the rule at {} have values", at(rule))
        }
        Hindrance::Recursion(rule) => format!("the recursion at {} gives ever more calls or answers", at(rule)),
        Hindrance::Choices(rule) => format!("the rule at {} leaves infinitely many atoms to choose", at(rule)),
        Hindrance::Size(Some(rule)) => format!("a number or a case distinction grows too large at {}", at(rule)),
        Hindrance::Size(None) => "a number or a case distinction grows too large".into(),
    }
}

fn within(printer: Printer, module: &ModuleSummary) -> String {
    let mut text = format!("in a module of {} atoms", module.atoms);
    if let Some(rule) = module.gap {
        let kind = if printer.program.rule(rule).heads.is_empty() { "denial" } else { "rule" };
        text += &format!("; the {kind} at {} has more instances, perhaps infinitely many", place(printer, rule));
        text += " (a finite range for its variables would let a module have them all)";
    }
    text
}

/// To follow "since".
pub(crate) fn why_models_extend(printer: Printer, extension: &Extension) -> String {
    let mut clauses = Vec::new();
    let mut refuted = Vec::new();
    let mut case_count = 0;
    let mut descents = Vec::new();
    for argument in extension.arguments() {
        match argument {
            Harmlessness::InsideModule(rules) => clauses.push(format!(
                "the module satisfies every instance of the rules that could make the program inconsistent ({})",
                places(printer, rules)
            )),
            Harmlessness::NeverFires { denial, cases } => {
                refuted.push(*denial);
                case_count += cases;
            }
            Harmlessness::IndependentCopies(rules) => clauses.push(format!(
                "the instances of the rules at {} fall into independent copies, each of which has a model",
                places(printer, rules)
            )),
            Harmlessness::SatisfiedEverywhere(rules) => clauses.push(format!(
                "it satisfies the rules that could make the program inconsistent ({}) at all values",
                places(printer, rules)
            )),
            Harmlessness::Descends(descent) => descents.push(descent),
            Harmlessness::NoOddCycle => {}
            Harmlessness::OverTime(future) => clauses.push(
                match future {
                    Future::Loops => "its steps end in a loop that satisfies the rules of every later moment",
                    Future::Branches => "each of its situations can go on for ever, under every action",
                    Future::Stops => "it is a model of a finite horizon",
                }
                .into(),
            ),
        }
    }
    if !refuted.is_empty() {
        let cases = if case_count > refuted.len() { format!(", in any of {case_count} cases") } else { String::new() };
        clauses.push(format!("no instance of the denial at {} can fire{cases}", places(printer, &refuted)));
    }
    if clauses.is_empty() {
        clauses.push(
            "no rule can make the program inconsistent: it has no denial and no harmful cycle through negation".into(),
        );
    }
    clauses.extend(descents.into_iter().take(PLACES).map(|descent| descending(printer, descent)));
    clauses.join(", and ")
}

fn descending(printer: Printer, descent: &Descent) -> String {
    let scale = match descent.measure.scale {
        Scale::Size => "size",
        Scale::Value => "value",
    };
    let mut parts = descent.measure.parts.iter();
    let measured = match parts.find(|&(&predicate, _)| printer.terms.kind(predicate) != Kind::Internal) {
        Some((predicate, part)) if let [place] = part[..] => {
            format!("argument {} of {}", place + 1, signature(printer.terms, *predicate))
        }
        _ => "the atoms".into(),
    };
    format!("the {scale} of {measured} falls along the cycle at {}", places(printer, &descent.rules))
}

fn place(printer: Printer, rule: RuleId) -> String {
    printer.place(printer.program.rule(rule).label)
}

fn places(printer: Printer, rules: &[RuleId]) -> String {
    let mut places: Vec<_> = rules.iter().map(|&rule| place(printer, rule)).collect();
    places.dedup();
    let more = if places.len() > PLACES { format!(" and {} more", places.len() - PLACES) } else { String::new() };
    places.truncate(PLACES);
    places.join(", ") + &more
}
