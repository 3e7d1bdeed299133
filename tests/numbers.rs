//! Answers with conditions: against the same programs with their domains listed, against arithmetic, and as text.

mod common;

use std::collections::BTreeSet;
use std::time::Duration;

use common::pattern::covers;
use common::{Folder, Random, answers, assert_has, load, options, proved, seeds};
use dashu_ratio::RBig;
use skepsis::{AnswerForm, Dialect, Engine, Options, Outcome, Program, Verdict, View};

fn with_conditions() -> Options {
    let mut options = options(Engine::Auto);
    options.answer_form = AnswerForm::Constraints;
    options
}

fn prolog(text: &str) -> Program {
    let mut options = with_conditions();
    options.dialect = Some(Dialect::Prolog);
    Program::from_text(text, &options).unwrap()
}

fn has(outcome: &Outcome, values: &str) -> bool {
    outcome.answers.iter().any(|answer| covers(answer, values))
}

/// Takes out one item after another, as long as the fault stays. Gives the smallest fault.
fn shrunk<T: Clone>(mut items: Vec<T>, fault: impl Fn(&[T]) -> Option<String>) -> Option<String> {
    let mut found = fault(&items)?;
    for place in (0..items.len()).rev() {
        let fewer = [&items[..place], &items[place + 1..]].concat();
        if let Some(smaller) = fault(&fewer) {
            (items, found) = (fewer, smaller);
        }
    }
    Some(found)
}

const PREDICATES: [(&str, usize); 6] = [("a", 1), ("b", 1), ("e", 0), ("c", 2), ("f", 0), ("d", 1)];

const FIXED: &str = "name(k). h(-1). { h(0); h(2) }.";

/// A rule whose variables each lie from -2 to 3.
#[derive(Clone)]
struct Bounded {
    variables: &'static [&'static str],
    head: String,
    body: Vec<String>,
}

impl Bounded {
    fn random(random: &mut Random) -> Self {
        let variables = &["X", "Y"][..1 + random.below(2)];
        let expression = |random: &mut Random| {
            let shape = random.pick(&["V", "V", "V+2", "V-W", "2*V", "V/2", "V\\3", "|V|", "V*W", "1", "k"]);
            shape.replace('V', random.pick(variables)).replace('W', random.pick(variables))
        };
        let atom = |random: &mut Random, (name, arity): (&str, usize), is_plain: bool| {
            let argument =
                |_| if is_plain || random.below(4) > 0 { random.pick(variables).into() } else { expression(random) };
            if arity == 0 {
                name.into()
            } else {
                format!("{name}({})", (0..arity).map(argument).collect::<Vec<String>>().join(","))
            }
        };
        let level = random.below(PREDICATES.len());
        let callable = &PREDICATES[..if random.below(4) == 0 { PREDICATES.len() } else { level.max(1) }];
        let mut body = Vec::new();
        for _ in 0..random.below(3) {
            let called = random.pick(callable);
            body.push(random.pick(&["", "", "not "]).to_owned() + &atom(random, called, false));
        }
        for _ in 0..random.below(2) {
            body.push(format!(
                "{} {} {}",
                expression(random),
                random.pick(&["<", ">=", "=", "!="]),
                expression(random)
            ));
        }
        if level > 2 && random.below(6) == 0 {
            body.push(format!("#{} {{ W : h(W), W < X }} >= 1", random.pick(&["count", "sum"])));
        }
        let first = atom(random, PREDICATES[level], true);
        // `g` and `h` are on no cycle, since conditions decide no recursion through a disjunction or an aggregate.
        let other = ("g", 1);
        let head = match random.below(12) {
            0 | 1 => format!("{{ {first} }}"),
            2 => format!("{first} | {}", atom(random, other, true)),
            3 if body.len() > 1 => String::new(),
            _ => first,
        };
        Self { variables, head, body }
    }

    /// `domain` has `V` for a variable.
    fn text(&self, domain: &str) -> String {
        let body = self.variables.iter().map(|variable| domain.replace('V', variable)).chain(self.body.iter().cloned());
        format!("{} :- {}.\n", self.head, body.collect::<Vec<_>>().join(", "))
    }
}

/// With `V+0` in its bounds a variable has no interval to be listed from, so only conditions can decide the program.
#[test]
fn conditions_have_the_values_that_listing_the_domain_gives() {
    let complete = std::cell::Cell::new(0);
    let seeds = seeds(150);
    for seed in seeds.clone() {
        let random = &mut Random(seed);
        let rules: Vec<_> = (0..3 + random.below(5)).map(|_| Bounded::random(random)).collect();
        let query = random.pick(&["a(U)", "d(U)", "d(U)", "not d(U)", "c(U,1)", "c(U,U), not e", "b(U) | g(U)"]);
        let is_credulous = random.below(3) == 0;
        let fault = |rules: &[Bounded]| {
            let text = |domain| rules.iter().map(|rule| rule.text(domain)).collect::<String>() + FIXED;
            let mut options = with_conditions();
            options.credulous = is_credulous;
            let symbolic = text("V+0 >= -2, V+0 <= 3");
            let outcome = proved(&mut load(&symbolic), query, &options);
            complete.set(complete.get() + usize::from(outcome.complete && outcome.engine == Engine::Modules));
            let mut listed = load(&text("V = -2..3"));
            let differs = |value: &&str| {
                let verdict = listed.prove(&query.replace('U', value), &options).unwrap().verdict;
                !outcome.complete || has(&outcome, value) != (verdict == Verdict::Yes)
            };
            let wrong = ["-3", "-2", "-1", "0", "1", "2", "3", "4", "k"].into_iter().find(differs)?;
            Some(format!("{symbolic}\n?- {query}. % credulous: {is_credulous}, at {wrong}: {:?}", answers(&outcome)))
        };
        assert_eq!(shrunk(rules, fault), None, "seed {seed}");
    }
    assert!(5 * complete.get() > seeds.count(), "{complete:?}");
}

/// `coefficients . (X, Y, Z) + constant` compares so with 0.
#[derive(Clone)]
struct Linear {
    coefficients: [i64; 3],
    constant: i64,
    relation: &'static str,
}

impl Linear {
    fn random(random: &mut Random) -> Self {
        let coefficients = [(); 3].map(|()| random.pick(&[0, 0, 1, -1, 2, -2, 3, -5]));
        Self {
            coefficients,
            constant: random.below(15) as i64 - 7,
            relation: random.pick(&["<", "=<", "=<", "=:=", "=\\="]),
        }
    }

    fn text(&self) -> String {
        let [x, y, z] = self.coefficients;
        format!("{x} * X + {y} * Y + {z} * Z + {} {} 0", self.constant, self.relation)
    }

    fn holds(&self, point: [i64; 3]) -> bool {
        let value = self.constant + (0..3).map(|place| self.coefficients[place] * point[place]).sum::<i64>();
        match self.relation {
            "<" => value < 0,
            "=<" => value <= 0,
            "=:=" => value == 0,
            _ => value != 0,
        }
    }
}

fn system(rows: &[Linear], more: &str) -> String {
    format!("p(X) :- {more}{}.", rows.iter().map(|row| format!(", {}", row.text())).collect::<String>())
}

#[test]
fn integers_are_projected_away_exactly() {
    for seed in seeds(30) {
        let random = &mut Random(seed);
        let rows: Vec<_> = (0..2 + random.below(2)).map(|_| Linear::random(random)).collect();
        let fault = |rows: &[Linear]| {
            let text = system(rows, "integer(X), -6 =< Y, Y =< 6, -6 =< Z, Z =< 6");
            let outcome = proved(&mut prolog(&text), "p(X)", &with_conditions());
            let holds = |x| (-6..=6).any(|y| (-6..=6).any(|z| rows.iter().all(|row| row.holds([x, y, z]))));
            let wrong = (-70..=70).find(|&x| !outcome.complete || has(&outcome, &x.to_string()) != holds(x))?;
            Some(format!("{text} % at {wrong}: {:?}", answers(&outcome)))
        };
        assert_eq!(shrunk(rows, fault), None, "seed {seed}");
    }
}

/// Both sets of answers have proofs, so if they have every point between them, both are right.
#[test]
fn among_the_rationals_an_atom_and_its_negation_are_proved_at_all_points_between_them() {
    for seed in seeds(60) {
        let random = &mut Random(seed);
        let rows: Vec<_> = (0..2 + random.below(3)).map(|_| Linear::random(random)).collect();
        let sort = random.pick(&["X #> -9", "X #> -9", "X #> -9, integer(Y), Y > -4, Y < 4"]);
        let fault = |rows: &[Linear]| {
            let text = system(rows, sort);
            let both = ["p(X)", "not p(X)"].map(|query| proved(&mut prolog(&text), query, &with_conditions()));
            let mut points = (-60..60).map(|sixths| (RBig::from(sixths) / RBig::from(6)).to_string().replace('/', "r"));
            let wrong = points.find(|point| has(&both[0], point) == has(&both[1], point))?;
            Some(format!("{text} % at {wrong}: {:?}", both.each_ref().map(answers)))
        };
        assert_eq!(shrunk(rows, fault), None, "seed {seed}");
    }
}

#[test]
fn the_text_of_an_answer_is_a_query_for_just_its_values() {
    let asp = "name(ann). big(X) :- X > 2. next(X+1) :- X > 2. odd(X) :- X = 2*Y + 1. far(X,Y) :- X + 2 < Y. other(X) :- not next(X), not X < 4.";
    let dense = "name(ann). in(X) :- X #> 1/3, X #=< 2.5. out(X) :- not in(X). whole(X) :- X #> 0, integer(X). on(X,Y) :- Y #= 3/2 * X, X #> 1.";
    let plain = "name(ann). low(X) :- X =< 2. odd(X) :- X mod 2 =:= 1. rest(X) :- \\+ low(X).";
    for (mut program, values, queries) in [
        (
            load(asp),
            &["-3", "0", "3", "4", "7", "ann"][..],
            &["big(X)", "next(X)", "odd(X)", "far(X,Y)", "other(X)"][..],
        ),
        (prolog(dense), &["1r3", "2", "5r2", "3", "ann"], &["in(X)", "out(X)", "whole(X)", "not whole(X)", "on(X,Y)"]),
        (prolog(plain), &["-3", "2", "3", "4", "ann"], &["low(X)", "odd(X)", "rest(X)"]),
    ] {
        for query in queries {
            let outcome = proved(&mut program, query, &with_conditions());
            assert!(outcome.complete, "{query}");
            let pairs = values.iter().flat_map(|x| values.iter().map(move |y| (x, y)));
            for (answer, (x, y)) in
                outcome.answers.iter().flat_map(|answer| pairs.clone().map(move |pair| (answer, pair)))
            {
                let pasted = format!("{answer}, X = {x}, Y = {y}");
                let holds = program.prove(&pasted, &with_conditions()).unwrap().verdict == Verdict::Yes;
                assert_eq!(holds, covers(answer, &format!("{x}, {y}")), "{query}: {pasted}");
            }
        }
    }
}

#[test]
fn an_answer_in_one_variable_is_a_maximal_interval() {
    let mut program =
        load("p(X) :- X > 0, X < 5. p(5). p(X) :- X >= 6, X+0 < 9. p(X) :- X > 20, X+0 < 30. p(X) :- X > 25.");
    assert_eq!(answers(&proved(&mut program, "p(X)", &with_conditions())), ["X >= 1, X <= 8", "X >= 21"]);
}

#[test]
fn a_bound_in_prolog_says_that_it_is_for_numbers_where_an_expression_would_pass_it() {
    let said = |text| answers(&proved(&mut prolog(text), "p(X)", &with_conditions()));
    assert_eq!(said("p(X) :- integer(X), X > 3.  q(a)."), ["X >= 4"]);
    assert_eq!(said("p(X) :- integer(X), X > 3.  q(2+3)."), ["integer(X), X >= 4"]);
}

#[test]
fn values_reach_every_rational_once() {
    let mut options = options(Engine::Auto);
    options.max_answers = Some(40);
    let outcome = proved(&mut prolog("p(X) :- X #> 0."), "p(X)", &options);
    let values: BTreeSet<_> = answers(&outcome).into_iter().collect();
    assert_eq!((values.len(), outcome.complete), (40, false));
    assert!(["1", "1r2", "2r3", "7"].iter().all(|value| values.contains(&format!("X = {value}"))), "{values:?}");
    let half = outcome.answers.iter().find(|answer| answer.to_string() == "X = 1r2").unwrap();
    assert!(matches!(half.values()[0].view(), View::Fraction { numerator: "1", denominator: "2", .. }));
}

#[test]
fn what_is_nonlinear_is_unknown_with_its_position() {
    let mut options = with_conditions();
    options.timeout = Some(Duration::from_secs(2));
    let outcome = load("ok.\n  square(N) :- N = K*K.").prove("forall N: (N >= 0 :- square(N))", &options).unwrap();
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert_has(&outcome.reason.unwrap(), ":2:3 has a built-in that is nonlinear");
}

#[test]
fn a_fraction_that_grows_too_long_is_unknown_with_its_position() {
    let outcome = prolog("p(1).\np(X) :- p(Y), X #= Y/2.").prove("not p(3r4)", &with_conditions()).unwrap();
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert_has(&outcome.reason.unwrap(), ":2");
}

const BANDS: &str = "low(I) :- I >= 0, I < 500. high(I) :- I > 500. rated(I) :- low(I). rated(I) :- high(I).\n";

#[test]
fn text_has_conditions_and_json_has_values_unless_it_asks() {
    let folder = Folder::with(&[("a.lp", BANDS)]);
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "high(I)"]).out, "I >= 501\nyes: 1 answer, and no other\n");
    assert_has(
        &folder.run(&["prove", "a.lp", "-q", "high(I)", "--answers", "values", "-n", "2"]).out,
        "I = 501\nI = 502\nyes",
    );
    let listed = &folder.run(&["prove", "a.lp", "-q", "high(I)", "--json", "-n", "1"]).json()[0];
    assert_eq!(listed["answers"], serde_json::json!([{ "bindings": { "I": "501" }, "except": [] }]));
    let conditional = &folder.run(&["prove", "a.lp", "-q", "low(I)", "--json", "--answers", "constraints"]).json()[0];
    assert_eq!(conditional["answers"][0]["where"], serde_json::json!(["I >= 0", "I <= 499"]));
    let said = folder.feed(&["a.lp"], "high(I).\n:set answers values\n:set answers 1\nhigh(I).\n").out;
    assert_has(&said, "I >= 501\n");
    assert_has(&said, "form is values.\nanswers is 1.\nI = 501\n");
}

#[test]
fn a_forall_that_fails_names_a_value() {
    let folder = Folder::with(&[("a.lp", BANDS), ("b.lp", "{ p(X) } :- q(X). q(f(X)).")]);
    let query = "forall I: (rated(I) :- I >= 0)";
    assert_has(&folder.run(&["prove", "a.lp", "-q", query]).out, "countermodel for I = 500:");
    assert_eq!(
        folder.run(&["prove", "a.lp", "-q", query, "--json"]).json()[0]["countermodels"][0]["instance"],
        "I = 500"
    );
    assert_has(&folder.run(&["prove", "b.lp", "-q", "forall X: (p(X) :- q(X))"]).out, "countermodel for X = f(#c):");
    assert_has(&folder.run(&["prove", "a.lp", "-q", "exists I: (high(I), I > 700)"]).out, "yes: I = 701");
}

#[test]
fn an_expectation_may_be_in_either_form() {
    let tested = |expected: &str| {
        let lines: String = expected.split("; ").map(|answer| format!("% expect: {answer}\n")).collect();
        Folder::with(&[("a.lp", format!("{BANDS}?- low(I), I < 2.\n{lines}"))]).run(&["test", "a.lp"]).code
    };
    assert_eq!([tested("I >= 0, I <= 1"), tested("I = 0; I = 1"), tested("I >= 0"), tested("I = 0")], [0, 0, 1, 1]);
}

#[test]
fn traces_and_explanations_show_the_conditions() {
    let folder = Folder::with(&[("a.lp", "adult(A) :- A >= 18.\nminor(A) :- A >= 0, not adult(A).\n")]);
    let explained = folder.run(&["prove", "a.lp", "-q", "minor(A)", "--explain"]).out;
    assert_has(&explained, "minor(A), where A >= 0, A <= 17  % a.lp:2: minor(A) :- A >= 0, not adult(A).\n");
    assert_has(&explained, "└─ for A >= 0: adult(A) can hold only where A >= 18");
    let traced = folder.run(&["prove", "a.lp", "-q", "minor(A)", "--trace", "--html", "a.html"]).out;
    assert_has(&traced, "2  minor(A), where A >= 0, A <= 17");
    assert_has(&traced, "from 1; a.lp:2:");
    assert_has(&folder.read("a.html"), "minor(A), where A &gt;= 0, A &lt;= 17");
    assert_has(&folder.run(&["prove", "a.lp", "-q", "adult(A), A < 9", "--explain"]).out, "not adult(A), where A <= 8");
}

#[test]
fn a_pattern_with_a_slash_is_warned_about_among_the_rationals() {
    let warned = |text| Folder::with(&[("a.pl", text)]).run(&["prove", "a.pl", "-q", "true"]).err;
    assert_has(&warned("top(N/_, N). price(2.5)."), "a.pl:1:1: warning: this `/` matches no quotient of numbers");
    assert_eq!(warned("top(N/_, N). price(2)."), "");
}
