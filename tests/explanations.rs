//! Explanations are true and not circular, on seeded random programs and on examples.

mod common;

use common::oracle::{DISJUNCTIVE, NORMAL, PROPOSITIONS, RELATIONS, Rules, literal};
use common::outline::{self, Line, below};
use common::{Folder, Random, assert_has};
use serde_json::Value;

const ENGINES: [&str; 3] = ["auto", "resolution", "modules"];
const POLICY: &str = include_str!("../examples/policy.lp");

type Model = Vec<String>;

/// Nothing rests on itself, except a false atom that is marked as unfounded and rests on itself by false atoms alone.
/// A statement may come again inside a case, where it has a reason of its own or is the hypothesis.
fn circularity(lines: &[Line]) -> Result<(), String> {
    for (id, line) in lines.iter().enumerate().filter(|(_, line)| line.is_statement()) {
        let is_same = |other: &usize| lines[*other].text == line.text;
        let is_negative = |line: &Line| line.text == "blocked:" || line.text.starts_with("no");
        let is_in_loop = is_negative(line) && below(lines, id, is_negative).iter().any(is_same);
        if line.is_unfounded() != is_in_loop {
            return Err(format!("`{}` is marked as unfounded, or rests on itself, but not both", line.text));
        }
        let in_same_case = below(lines, id, |line| line.case().is_none() && !line.is_instance());
        for other in below(lines, id, |_| true) {
            let again = &lines[other];
            let has_own_reason = other != id && !(again.reasons.is_empty() && again.note.is_empty());
            let is_allowed = if is_in_loop && again.is_unfounded() {
                true
            } else if in_same_case.contains(&other) {
                false
            } else {
                has_own_reason || line.reasons.iter().any(|&reason| lines[reason].is_instance())
            };
            if is_same(&other) && !is_allowed {
                return Err(format!("`{}` is explained by itself", line.text));
            }
            let is_on_loop = is_in_loop && below(lines, other, |_| true).contains(&id);
            if is_on_loop && !is_negative(again) {
                return Err(format!("`{}` rests on itself through `{}`", line.text, again.text));
            }
        }
    }
    Ok(())
}

/// The value of a ground literal. `None` for any other text.
fn value(model: &Model, text: &str) -> Option<bool> {
    let atom = text.strip_prefix("not ").unwrap_or(text);
    let is_ground_atom = atom.starts_with(['p', 'q', 'r', 't'])
        && atom.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "(,)".contains(c));
    is_ground_atom.then(|| model.iter().any(|own| own == atom) == (atom == text))
}

/// Each literal of a proof holds in the models of its case, with these values for X and Y.
fn truth(lines: &[Line], models: &[Model], hypothesis: Option<&str>, [x, y]: [&str; 2]) -> Result<(), String> {
    for (id, line) in lines.iter().enumerate() {
        let mut assumed = Vec::from_iter(hypothesis);
        let mut ancestor = id;
        while let Some(parent) = lines[ancestor].parent {
            assumed.extend(lines[parent].case());
            // A lemma's proof supposes the opposite of the lemma, which no model of its case has.
            if lines[parent].note.ends_with("in each case") {
                assumed.push("nothing");
            }
            ancestor = parent;
        }
        let is_in_first_section = ancestor == 0;
        for model in models {
            let value = |text: &str| value(model, &text.replace('X', x).replace('Y', y));
            let is_of_case = assumed.iter().all(|text| value(text) == Some(true));
            if is_in_first_section && is_of_case && value(&line.text) == Some(false) {
                return Err(format!("`{}` is false in {model:?}", line.text));
            }
        }
    }
    Ok(())
}

fn lines(explanation: &Value) -> Vec<Line> {
    let printed = explanation.as_array().into_iter().flatten().map(|line| line.as_str().unwrap().to_owned());
    outline::read(&printed.collect::<Vec<_>>())
}

/// Checks the explanations in the JSON of one query.
fn check(record: &Value, models: &[Model]) -> Result<(), String> {
    let query = record["query"].as_str().unwrap();
    let hypothesis = query.split_once(" :- ").map(|(_, hypothesis)| hypothesis);
    for answer in record["answers"].as_array().unwrap() {
        let proof = lines(&answer["explanation"]);
        if proof.is_empty() {
            return Err("an answer has no explanation".into());
        }
        circularity(&proof)?;
        if query.starts_with("forall") && !proof.iter().any(Line::is_instance) {
            for values in [["a", "a"], ["a", "b"], ["b", "a"], ["b", "b"]] {
                truth(&proof, models, hypothesis, values)?;
            }
        } else if !proof[0].text.contains(char::is_uppercase) {
            truth(&proof, models, hypothesis, ["X", "Y"])?;
        }
    }
    let failure = lines(&record["explanation"]);
    circularity(&failure)?;
    let fits = |model: &Model| failure.iter().all(|line| value(model, &line.text) != Some(false));
    if !failure.is_empty() && !models.iter().any(fits) {
        return Err("no stable model fits the explanation".into());
    }
    Ok(())
}

fn records(rules: &Rules, engine: &str, queries: &[String]) -> Vec<Value> {
    let mut arguments = vec!["prove", "-", "--json", "--explain", "--timeout=0", "--engine", engine];
    for query in queries {
        arguments.extend(["-q", query]);
    }
    let universe: String = rules.terms.iter().map(|term| format!("constant({term}).\n")).collect();
    let ran = common::run(std::process::Command::new(common::BINARY).args(arguments), &format!("{rules}{universe}"));
    assert_eq!(ran.json().len(), queries.len(), "{engine}\n{rules}{}", ran.err);
    ran.json()
}

/// The programs that have one rule, one head atom or one body literal less.
fn smaller(rules: &Rules) -> Vec<Rules> {
    let mut programs = Vec::new();
    for (number, rule) in rules.rules.iter().enumerate() {
        let mut add = |change: &dyn Fn(&mut Rules)| {
            let mut program = rules.clone();
            change(&mut program);
            programs.push(program);
        };
        add(&|program| _ = program.rules.remove(number));
        if rule.heads.len() + rule.body.len() > 1 {
            for place in 0..rule.heads.len() {
                add(&|program| _ = program.rules[number].heads.remove(place));
            }
            for place in 0..rule.body.len() {
                add(&|program| _ = program.rules[number].body.remove(place));
            }
        }
    }
    programs
}

/// Panics with a smallest program for which the query's explanation is still wrong.
fn fail_with_smallest(mut rules: Rules, engine: &str, query: &str) -> ! {
    let fault = |rules: &Rules| {
        let record = records(rules, engine, &[query.into()]).remove(0);
        check(&record, &rules.stable_models()).err().map(|fault| format!("{fault}\n{record:#}"))
    };
    while let Some(next) = smaller(&rules).into_iter().find(|program| fault(program).is_some()) {
        rules = next;
    }
    panic!("--engine {engine} -q '{query}'\n{rules}{}", fault(&rules).unwrap_or_default());
}

/// Checks a program and its queries for each seed, and that the explanations had each of the `features`.
fn check_random(generate: impl Fn(&mut Random, &[usize]) -> (Rules, Vec<String>), features: &[&str]) {
    let mut unseen = features.to_vec();
    for seed in common::seeds(120) {
        let (rules, queries) = generate(&mut Random(seed), if seed % 2 == 0 { NORMAL } else { DISJUNCTIVE });
        let models = rules.stable_models();
        for engine in ENGINES {
            for (record, query) in records(&rules, engine, &queries).iter().zip(&queries) {
                if check(record, &models).is_err() {
                    fail_with_smallest(rules, engine, query);
                }
                let text = record.to_string();
                unseen.retain(|feature| !text.contains(feature));
            }
        }
    }
    assert!(unseen.is_empty(), "no explanation had {unseen:?}");
}

fn random_literal(random: &mut Random, atoms: &[&str]) -> String {
    literal(&(random.pick(atoms).into(), random.below(2) == 0))
}

#[test]
fn ground_programs() {
    let generate = |random: &mut Random, widths: &[usize]| {
        let rules = Rules::propositional(random, widths);
        let mut queries: Vec<_> =
            PROPOSITIONS.iter().flat_map(|atom| [atom.to_string(), format!("not {atom}")]).collect();
        for connective in [", ", " | ", " :- ", " :- "] {
            queries.push([random_literal(random, PROPOSITIONS), random_literal(random, PROPOSITIONS)].join(connective));
        }
        (rules, queries)
    };
    check_random(generate, &["this case", "contradiction", "% see [", "in an unfounded set, see [", "countermodels"]);
}

#[test]
fn programs_with_variables() {
    let generate = |random: &mut Random, widths: &[usize]| {
        let rules = Rules::relational(random, widths);
        let mut queries = Vec::new();
        for _ in 0..3 {
            let first = random_literal(random, RELATIONS);
            let second = random_literal(random, RELATIONS);
            queries.push(first.replace('X', "a").replace('Y', "b"));
            queries.push(format!("forall X, Y: {first} :- {second}"));
            queries.push(format!("forall X, Y: not ({first}, {second})"));
            queries.push(format!("exists X, Y: {first}"));
            queries.push(first);
        }
        (rules, queries)
    };
    check_random(generate, &["this case", "for all other values:", "likewise for", "in an unfounded set, see ["]);
}

fn explained(program: &str, query: &str) -> String {
    Folder::with(&[("a.lp", program)]).run(&["prove", "a.lp", "-q", query, "--explain"]).out
}

/// The outline without its notes.
fn statements(program: &str, query: &str) -> String {
    explained(program, query).lines().map(|line| line.split("  % ").next().unwrap().to_owned() + "\n").collect()
}

#[test]
fn access_is_explained_by_the_groups_and_not_by_itself() {
    let said = statements(POLICY, "allowed(ada, payroll)");
    assert_eq!(said.matches("ada may read payroll").count(), 1, "{said}");
    assert_has(
        &said,
        "  └─ it is not the case that ada is refused payroll
     └─ blocked:
        └─ it is not the case that ada belongs to contractors
           ├─ blocked:
           │  └─ not member(ada,contractors)
",
    );
}

#[test]
fn an_unfounded_set_is_marked_after_yes_and_after_no() {
    for query in ["not a", "a"] {
        assert_has(
            &explained("a :- b. b :- a.", query),
            "  not a  % [1] in an unfounded set
  └─ blocked:  % a.lp:1: a :- b.
     └─ not b  % in an unfounded set
        └─ blocked:  % a.lp:1: b :- a.
           └─ not a  % in an unfounded set, see [1]
",
        );
    }
}

#[test]
fn a_failure_is_explained_for_the_instance_that_the_countermodel_is_for() {
    let program = "c(a;b). p(X) :- not q(X). q(X) :- not p(X). r(X) :- t(Y,X). t(Y,X) :- t(X,Y), q(Y). :- p(X), q(X).";
    let said = statements(program, "forall X: r(X) :- p(X), c(X)");
    assert_has(&said, "countermodel for X = a: ");
    assert_has(&said, "\n  not r(a)\n");
}

#[test]
fn a_reason_for_all_values_does_not_overlook_a_fact() {
    let program = "t(a,b). p :- not q. q :- not p. q :- r(a). r(a) :- r(X). r(X) :- t(X,b), t(Y,X). t(Y,X) :- t(X,X).";
    let said = statements(program, "forall X: not (r(X), q)");
    assert_has(&said, "no instance of t(_A,a) holds");
    assert!(!said.contains("not t(X,b)"), "{said}");
}

#[test]
fn a_forall_that_the_rules_show_has_one_general_reason() {
    let query = "forall U, F: not (allowed(U, F), denied(U, F))";
    assert_eq!(
        statements(POLICY, query),
        "  not (allowed(U, F), denied(U, F))
  ├─ case U may read F:
  │  └─ not (allowed(U, F), denied(U, F))
  │     └─ it is not the case that U is refused F
  │        └─ blocked:
  │           └─ U may read F
  └─ case it is not the case that U may read F:
     └─ not (allowed(U, F), denied(U, F))
        └─ it is not the case that U may read F
yes
"
    );
    let folder = Folder::with(&[("a.lp", POLICY)]);
    folder.run(&["prove", "a.lp", "-q", query, "--html", "page.html"]);
    let page = folder.read("page.html");
    assert_eq!((page.matches("<h1>").count(), page.matches("case U may read F:").count()), (1, 1));
    for (program, query, reason) in [
        ("n(1..3). { in(X); out(X) } :- n(X). :- in(X), out(X).", "not (in(X), out(X))", ":- in(X), out(X)."),
        ("n(a;b). l(X) | r(X) :- n(X). ok(X) :- l(X). ok(X) :- r(X).", "ok(X) :- n(X)", "l(X) | r(X) :- n(X)."),
        ("e(a,b). e(b,c). n(X) :- e(X,Y).", "forall Y: n(X) :- e(X,Y)", "n(X) :- e(X,Y)."),
    ] {
        let said = explained(program, &format!("forall X: {query}"));
        assert_has(&said, reason);
        assert!(!said.contains("for "), "{said}");
    }
}

#[test]
fn a_forall_that_needs_the_facts_shows_each_kind_of_instance_once() {
    let program = "item(a;b;c;d). cheap(a;b;c). gift(d). ok(X) :- cheap(X). ok(X) :- gift(X).";
    assert_eq!(
        statements(program, "forall X: ok(X) :- item(X)"),
        "  ok(X) :- item(X)
  ├─ for X = a:
  │  ├─ ok(a) :- item(a)
  │  │  └─ ok(a)
  │  │     └─ cheap(a)
  │  └─ likewise for X = b; X = c
  ├─ for X = d:
  │  └─ ok(d) :- item(d)
  │     └─ ok(d)
  │        └─ gift(d)
  └─ for all other values:
     └─ ok(X) :- item(X)
        └─ not item(X)
yes
"
    );
}
