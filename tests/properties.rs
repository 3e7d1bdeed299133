//! Each engine against stable models found by brute force, and so against the others, on seeded random programs.

mod common;

use common::oracle::{DISJUNCTIVE, NORMAL, PROPOSITIONS, RELATIONS, Rule, Rules, holds, literal};
use common::pattern::covers;
use common::{Random, load, options, proved};
use skepsis::{Engine, Verdict};

const ALL: &[Engine] = &[Engine::Auto, Engine::Modules, Engine::Resolution];

fn verdict(truth: bool) -> Verdict {
    if truth { Verdict::Yes } else { Verdict::No }
}

fn ground_queries(widths: &[usize], engines: &[Engine]) {
    let mut yes = 0;
    for seed in 0..400 {
        let random = &mut Random(seed);
        let rules = Rules::propositional(random, widths);
        let (models, mut program) = (rules.stable_models(), load(&rules.to_string()));
        let [a, b] = [0; 2].map(|_| (random.pick(PROPOSITIONS).to_string(), random.below(2) == 0));
        let (connective, truth): (_, fn(bool, bool) -> bool) =
            random.pick(&[(",", (|a, b| a && b) as fn(_, _) -> _), ("|", |a, b| a || b), (":-", |a, b| a || !b)]);
        let (query, is_true) = (format!("{} {connective} {}", literal(&a), literal(&b)), |model: &Vec<_>| {
            truth(holds(model, &a), holds(model, &b))
        });
        for &engine in engines {
            let (mut options, context) = (options(engine), format!("{engine:?}, {query}\n{rules}"));
            let outcome = proved(&mut program, &query, &options);
            assert_eq!(outcome.verdict, verdict(models.iter().all(is_true)), "{context}");
            assert!(!outcome.vacuous || models.is_empty(), "{context}");
            assert_eq!(program.consistent(&options).unwrap().verdict, verdict(!models.is_empty()), "{context}");
            options.credulous = true;
            assert_eq!(
                proved(&mut program, &query, &options).verdict,
                verdict(models.iter().any(is_true)),
                "credulous, {context}"
            );
        }
        yes += usize::from(!models.is_empty() && models.iter().all(is_true));
    }
    assert!((50..350).contains(&yes), "{yes}");
}

#[test]
fn normal_programs() {
    ground_queries(NORMAL, ALL);
}

#[test]
fn disjunctive_programs() {
    ground_queries(DISJUNCTIVE, &ALL[..2]);
}

#[test]
fn unsafe_rules_and_queries_with_variables() {
    for seed in 0..300 {
        let (random, is_normal) = (&mut Random(seed), seed % 2 == 0);
        let rules = Rules::relational(random, if is_normal { NORMAL } else { DISJUNCTIVE });
        let (models, mut program) = (rules.stable_models(), load(&rules.to_string()));
        let (atom, positive) =
            (random.pick(&RELATIONS[3..]).replace("(Y,X)", "(X,Y)").replace("(a)", "(X)"), random.below(3) > 0);
        let query = literal(&(atom.clone(), positive));
        let instances = ["a, a", "a, b", "b, a", "b, b"]
            .map(|values| (values, (atom.replace('X', &values[..1]).replace('Y', &values[3..]), positive)));
        for (&engine, credulous) in
            ALL[..2 + usize::from(is_normal)].iter().flat_map(|engine| [(engine, false), (engine, true)])
        {
            let mut options = options(engine);
            options.credulous = credulous;
            let (outcome, context) = (
                proved(&mut program, &query, &options),
                format!("{engine:?}, credulous {credulous}, {query}\n{rules}"),
            );
            assert!(outcome.complete, "{context}");
            for (values, instance) in &instances {
                let count = models.iter().filter(|model| holds(model, instance)).count();
                let truth = if credulous { count > 0 } else { count == models.len() };
                assert_eq!(outcome.answers.iter().any(|answer| covers(answer, values)), truth, "{values}: {context}");
            }
        }
        let everywhere = models.iter().all(|model| instances.iter().all(|own| holds(model, &own.1)));
        assert_eq!(
            proved(&mut program, &format!("forall X, Y: {query}"), &options(Engine::Auto)).verdict,
            verdict(everywhere),
            "{query}\n{rules}"
        );
    }
}

/// The programs are consistent and finitely recursive, so the module of the terms up to a depth decides its atoms.
#[test]
fn answers_over_function_symbols_are_their_ground_instances() {
    let terms: Vec<String> = ["a", "f(a)", "f(f(a))"].map(Into::into).into();
    let mut excepted = 0;
    for seed in 0..120 {
        let random = &mut Random(seed);
        let mut rules = [
            [Rule::fact(random.pick(&["r(a)", "t(f(a))", "r(f(f(a)))"])), Rule::fact("c(f(a))")],
            Rule::either("p(X)", "q(X)"),
        ]
        .concat();
        for _ in 0..2 + random.below(4) {
            let (heads, body): (&[_], &[_]) = random.pick(&[
                (&["r(f(X))", "t(f(X))"][..], &["p(X)", "q(X)", "r(X)", "t(X)", "p(f(X))"][..]),
                (&["r(X)"], &["p(X)", "q(X)", "c(X)", "q(a)"]),
                (&["t(X)"], &["p(X)", "q(X)", "r(X)", "r(X)"]),
            ]);
            rules.push(Rule::random(random, heads, body, &[1]));
        }
        let rules = Rules { rules, terms: terms.clone() };
        let text = format!("{rules} shallow(a; f(a); f(f(a))).");
        let (models, mut program) = (rules.stable_models(), load(&text));
        let goal = (random.pick(&["r(X)", "t(X)"]).to_string(), random.below(2) == 0);
        // Recursion through `f` can give infinitely many cases, so there the depth is capped.
        let is_recursive = text
            .lines()
            .any(|line| line[1..].starts_with("(f(X))") && (line.contains("r(X)") || line.contains("t(X)")));
        let query = format!("{}{}", if is_recursive { "shallow(X), " } else { "" }, literal(&goal));
        for &engine in ALL {
            let outcome = proved(&mut program, &query, &options(engine));
            for term in &terms {
                let truth = models.iter().all(|model| holds(model, &(goal.0.replace('X', term), goal.1)));
                assert_eq!(
                    outcome.answers.iter().any(|answer| covers(answer, term)),
                    truth,
                    "{engine:?}, {} at {term}\n{rules}",
                    literal(&goal)
                );
            }
            excepted += outcome.answers.iter().filter(|answer| answer.exceptions().count() > 0).count();
        }
    }
    assert!(excepted > 0);
}

/// Sums over enough atoms to need the propagator, against counting.
#[test]
fn large_sums() {
    for seed in 0..25 {
        let random = &mut Random(seed);
        let weights: Vec<_> = (0..16).map(|_| random.below(13) as i64 - 3).collect();
        let (most, least) = (5 + random.below(5), 25 + random.below(30) as i64);
        let facts: String = (0..).zip(&weights).map(|(item, weight)| format!("w({item},{weight}). ")).collect();
        let mut program =
            load(&format!("{facts} {{ p(I) : w(I,_) }} {most}. :- #sum {{ W,I : p(I), w(I,W) }} < {least}."));
        let sum = |set: u32| (0..).zip(&weights).filter(|own| set >> own.0 & 1 == 1).map(|own| own.1).sum::<i64>();
        let needed = (0..1u32 << 16)
            .filter(|&set| set.count_ones() as usize <= most && sum(set) >= least)
            .fold(u32::MAX, |all, set| all & set);
        let outcome = proved(&mut program, "p(I)", &options(Engine::Modules));
        for item in 0..16 {
            assert_eq!(
                outcome.answers.iter().any(|answer| covers(answer, &item.to_string())),
                needed >> item & 1 == 1,
                "seed {seed}, item {item}"
            );
        }
    }
}

/// Saturation, with enough candidates to start the local search, against trying every assignment.
#[test]
fn two_level_quantified_formulas() {
    let mut verdicts = Vec::new();
    for seed in 0..12 {
        let random = &mut Random(seed);
        let literal = |random: &mut Random, first: usize, count| (first + random.below(count), random.below(2) == 0);
        let terms: Vec<_> = (0..30 + 6 * seed)
            .map(|_| {
                [
                    literal(random, 0, 10),
                    literal(random, 0, 10),
                    literal(random, 10, 7),
                    literal(random, 10, 7),
                    literal(random, 10, 7),
                ]
            })
            .collect();
        let mut text = String::from("t(V) | f(V) :- V = 0..16. t(10..16) :- w. f(10..16) :- w.\n");
        for term in &terms {
            text += &format!(
                "w :- {}.\n",
                term.map(|(variable, value)| format!("{}({variable})", if value { "t" } else { "f" })).join(", ")
            );
        }
        let satisfies = |set: u32| {
            terms.iter().any(|term| term.iter().all(|&(variable, value)| (set >> variable & 1 == 1) == value))
        };
        let is_valid = (0..1 << 10).any(|outer| (0..1 << 7).all(|inner| satisfies(outer | inner << 10)));
        assert_eq!(
            proved(&mut load(&text), "not w", &options(Engine::Modules)).verdict,
            verdict(!is_valid),
            "seed {seed}"
        );
        verdicts.push(is_valid);
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false), "{verdicts:?}");
}

/// Without a proof to keep, long computations over lists run without tables. With one they are tabled.
#[test]
fn plain_resolution_agrees_with_the_tables() {
    let mut program = load(
        "app([],L,L). app([H|T],L,[H|R]) :- app(T,L,R).
         split([],_,[],[]).
         split([H|T],P,[H|S],B) :- H < P, split(T,P,S,B).
         split([H|T],P,S,[H|B]) :- H >= P, split(T,P,S,B).
         sort([],[]). sort([H|T],R) :- split(T,H,S,B), sort(S,X), sort(B,Y), app(X,[H|Y],R).
         has(X,[X|_]). has(X,[_|T]) :- has(X,T).
         absent(X,L) :- X = 0..60, not has(X,L).",
    );
    for seed in 0..6 {
        let random = &mut Random(seed);
        let mut items: Vec<_> = (0..150).map(|_| random.below(60)).collect();
        let list = format!("{items:?}");
        items.sort();
        let mut direct = options(Engine::Auto);
        direct.proof = false;
        assert_eq!(
            common::answers(&proved(&mut program, &format!("sort({list},R)"), &direct)),
            [format!("R = {}", format!("{items:?}").replace(' ', ""))]
        );
        for query in [
            format!("absent(X,{list})"),
            format!("app(_,[X,X|_],{list})"),
            format!("app({list},Y,Z)"),
            format!("app({list},[Y],Y)"),
        ] {
            let [plain, tabled] = [&direct, &options(Engine::Modules)].map(|options| {
                let outcome = proved(&mut program, &query, options);
                (outcome.complete, common::answers(&outcome).into_iter().collect::<std::collections::BTreeSet<_>>())
            });
            assert_eq!(plain, tabled, "{query}");
        }
    }
}
