//! The checker: for each kind of step, proofs that it accepts and near misses that it rejects for the right reason.

mod common;

use common::oracle::{DISJUNCTIVE, NORMAL, PROPOSITIONS, RELATIONS, Rule, Rules, holds, literal};
use common::{Random, assert_has, files, load, options};
use skepsis::{Engine, Error, Program};

/// Steps are separated by `;`. An empty reason means that the proof is accepted.
#[track_caller]
fn table(text: &str, rows: &[(&str, &str, &str)]) {
    for (query, steps, reason) in rows {
        let proof = format!("skepsis proof 2\nquery asp closed \"{query}\"\n{}\n", steps.replace("; ", "\n"));
        match load(text).check(&proof, None, &options(Engine::Auto)) {
            Ok(_) => assert_eq!(*reason, "", "{proof}"),
            Err(Error::Rejected(message)) if !reason.is_empty() => assert_has(&message, reason),
            Err(error) => panic!("{error}\n{proof}"),
        }
    }
}

const CHOICE: &str = "a :- not b. b :- not a. c :- a. c :- b.";

#[test]
fn resolution_with_a_rule() {
    table(
        "p(X) :- q(X). q(a). d | e. same(X,X).",
        &[
            ("p(X)", "derivation a; resolution 1; resolution 2; success; answer a", ""),
            ("p(X)", "derivation a; resolution 1 : a; resolution 2; success; answer a", ""),
            (
                "p(X)",
                "derivation X; resolution 1; resolution 2",
                "5:1: `resolution 2`: the selected literal does not unify",
            ),
            ("p(a)", "derivation; resolution 9", "no rule 9"),
            ("p(a)", "derivation; resolution 1 : a a", "rule 1 has 1 variables"),
            ("d", "derivation; resolution 3", "rule 3 is disjunctive"),
            ("not p(a)", "derivation; resolution 1", "wrong kind"),
            ("same(X,Y)", "derivation X Y; resolution 4", "does not unify"),
            ("same(X,X)", "derivation zzz", "outside the universe"),
            ("q(a), p(a)", "derivation; at 1 2 resolution 1; resolution 2; resolution 2; success; answer", ""),
            ("q(a)", "derivation; at 2 1 resolution 2", "no such h-goal"),
        ],
    );
    table("loop :- same(Y, f(Y)). same(X,X).", &[("loop", "derivation; resolution 1; resolution 2", "does not unify")]);
}

#[test]
fn the_names_in_a_proof_cannot_make_its_claim_read_as_another() {
    let claim = |query: &str, values: &str, rule: usize| {
        let steps = format!("derivation {values}\nresolution {rule}\nsuccess\nanswer {values}");
        let proof = format!("skepsis proof 2\nquery asp closed \"{query}\"\n{steps}\n");
        load("e(X,X). p(f(X),X). k(a).").check(&proof, None, &options(Engine::Auto)).unwrap().remove(0)
    };
    assert_eq!(claim("e(X,Y)", "_ _", 1), "?- e(X,Y). Y = X, for every X");
    assert_eq!(claim("e(X,Y)", "f(_) f(_)", 1), "?- e(X,Y). X = f(_A), Y = f(_A)");
    assert_eq!(claim("e(X,Y)", "f(Y) f(Y)", 1), "?- e(X,Y). X = f(_A), Y = f(_A)");
    assert_eq!(claim("e(X,Y)", "f(Z) f(Z)", 1), "?- e(X,Y). X = f(Z), Y = f(Z)");
    assert_eq!(claim("p(X,Y)", "f(X) X", 2), "?- p(X,Y). X = f(Y), for every Y");
}

#[test]
fn resolution_with_a_hypothesis() {
    table(
        CHOICE,
        &[
            ("c :- a", "derivation; resolution 3; hypothesis; success; answer", ""),
            ("c :- a", "derivation; resolution 4; hypothesis", "not among the hypotheses"),
            ("not a :- a", "derivation; hypothesis a", "does not unify"),
        ],
    );
}

#[test]
fn contradiction() {
    table(
        CHOICE,
        &[
            ("z :- a, not c", "derivation; contradiction not c; resolution 3; hypothesis; success; answer", ""),
            ("z :- a", "derivation; contradiction not a", "not among the hypotheses"),
        ],
    );
    table(
        "a. :- a.",
        &[
            (
                "z",
                "derivation; split not #denial(2,0); contradiction not #denial(2,0); resolution 2; resolution 1; hypothesis; success; \
               contradiction #denial(2,0); failure #denial(2,0) : #denial(2,0); hypothesis; success; answer",
                "",
            ),
            (
                "z",
                "derivation; split #denial(2,0); contradiction #denial(2,0); failure #denial(2,0)",
                "not a counter-support",
            ),
        ],
    );
}

#[test]
fn split_and_success() {
    table(
        CHOICE,
        &[
            (
                "c",
                "derivation; split a; resolution 3; hypothesis; success; resolution 4; resolution 2; hypothesis; success; answer",
                "",
            ),
            ("c", "derivation; split a; resolution 3; hypothesis; success; answer", "ends in the middle"),
            (
                "c",
                "derivation; split a; resolution 3; hypothesis; success; resolution 3; hypothesis",
                "not among the hypotheses",
            ),
            // The second h-goal has the query, and not the goal at the Split.
            ("c, z", "derivation; resolution 3; split not a; at 2 1 hypothesis a", "does not unify"),
            ("c", "derivation; success", "the goal is not empty"),
        ],
    );
    table("gap :- not q(X). q(a).", &[("gap", "derivation; resolution 1; failure q(b)", "outside the universe")]);
}

#[test]
fn failure() {
    table(
        "a :- not b. a :- c. c :- a. c :- not d. b. d. e(X) :- f(X). f(k). f(l). g(m).",
        &[
            ("not a", "derivation; failure a : b d; resolution 5; resolution 6; success; answer", ""),
            ("not a", "derivation; failure a : b d : a c; resolution 5; resolution 6; success; answer", ""),
            ("not a", "derivation; failure a : b", "a support through rule 2"),
            ("not a", "derivation; failure a : b d : a", "a support through rule 2"),
            ("not b", "derivation; failure b", "a support through rule 5"),
            ("not e(m)", "derivation; table e(_0) : e(k) e(l); closed; failure e(m); success; answer", ""),
            ("not e(l)", "derivation; table e(_0) : e(k); closed", "a table misses an atom that rule 7"),
            ("not e(l)", "derivation; table e(l); failure e(l)", "a support through rule 7"),
            ("not e(X)", "derivation X; failure e(X); success; except k; except l; answer X : m", ""),
            ("not e(X)", "derivation X; failure e(X); success; except k; answer X : m", "neither proved nor excepted"),
            (
                "not e(X)",
                "derivation X; failure e(X); success; except k; except l; except m; answer X : m",
                "needs a ground instance",
            ),
        ],
    );
}

#[test]
fn evaluation() {
    table(
        "n(X) :- X = Y + 1, Y = 2. t :- X != Y.",
        &[
            ("n(X)", "derivation 3; resolution 1; evaluation; evaluation; success; answer 3", ""),
            ("n(X)", "derivation 4; resolution 1; evaluation; evaluation", "the built-in is false"),
            ("t", "derivation; resolution 2; evaluation", "too few of its variables"),
        ],
    );
}

#[test]
fn certificates() {
    const START: &str = "certificate; atom 1 a; atom 2 b; atom 3 #query";
    let rows = [
        ("a", "rule 1 1 2 : 1; rule 2 1 -2 : 2; rule 3 3 -1 : 0; clause 4 3 : 3 2 1; holds : 4; answer", ""),
        ("a", "rule 1 1 2 : 1; rule 3 3 -1 : 0; clause 4 3 : 3 1", "does not follow"),
        ("a", "rule 1 1 2 : 1; forget 1; clause 2 1 2 : 1", "no clause 1"),
        ("a", "rule 1 1 : 1", "does not give this"),
        ("a", "fact 1", "does not give this"),
        ("a", "rule 1 1 2 : 1; holds : 1", "not shown"),
        ("a", "holds", "not shown"),
        ("a", "unfounded 1 -1 : a b", "rule 1 could support it"),
        ("a", "unfounded 1 1 : a", "no atom of the set is true"),
        ("a", "and 4 1 2; gate 1 -4 1; gate 2 4 -1 -2; gate 3 4 -1", "`gate 3 4 -1`: the clause does not follow"),
        ("a", "atom 7 c", "variable 7"),
        ("a", "table c; atom 4 c", "cannot stand here"),
        ("a", "", "no claim"),
    ];
    rows.into_iter().for_each(|(query, steps, reason)| {
        table("a | b. a :- b. b :- a.", &[(query, &format!("{START}; {steps}"), reason)])
    });
    // Where X and Y meet the rule is a fact, so the answer must leave that out.
    table(
        "p(X) | p(Y) :- X != c, Y != c. k(a). k(b). k(c).",
        &[(
            "not (p(X), p(Y))",
            "certificate; atom 1 p(X); atom 2 p(Y); unfounded 1 -1 -2 : p(X)",
            "rule 1 could support it",
        )],
    );
    table("p(a). q(0..1).", &[("forall X: p(X)", "shapes X : X", "all the integers")]);
}

#[test]
fn claims_must_answer_the_query_in_its_universe() {
    let (mut program, mut options) = (load("p(a). gap :- not p(X)."), options(Engine::Auto));
    let proof = program.prove("p(X)", &options).unwrap().proof.unwrap();
    assert!(program.check(&proof, Some(" p( Y ). "), &options).is_ok());
    assert_has(&program.check(&proof, Some("p(a)"), &options).unwrap_err().to_string(), "another query");
    options.open_universe = true;
    let proof = program.prove("gap", &options).unwrap().proof.unwrap();
    options.open_universe = false;
    assert_has(&program.check(&proof, Some("gap"), &options).unwrap_err().to_string(), "open universe");
    assert_eq!(program.check(&proof, None, &options).unwrap(), ["?- gap. (open universe)"]);
}

#[test]
fn a_query_cannot_define_what_the_program_calls() {
    let proof =
        "skepsis proof 1\nquery prolog closed \"bad, between(1,1,1)\"\nderivation\nresolution 1\nresolution 0.1\n";
    assert!(matches!(
        load("bad :- between(1,3,2).").check(proof, None, &options(Engine::Auto)),
        Err(Error::Rejected(_))
    ));
}

/// Each sample starts with comments that give its program's file and its claims.
#[test]
fn proofs_of_each_format_still_open() {
    for path in (1..=4).flat_map(|version| files(&format!("tests/proofs/{version}"), "proof")) {
        let (proof, options) = (std::fs::read_to_string(&path).unwrap(), options(Engine::Auto));
        let field = |name| proof.lines().filter_map(move |line| line.strip_prefix(name));
        let mut program =
            Program::from_files(field("% program: ").map(|file| path.with_file_name(file)), &options).unwrap();
        assert_eq!(program.check(&proof, None, &options).unwrap(), field("% claim: ").collect::<Vec<_>>(), "{path:?}");
    }
}

/// The same steps hold for a program whose terms are all defined, and not where one is not.
#[test]
fn a_proof_of_format_1_cannot_use_an_instance_that_an_undefined_term_drops() {
    let options = options(Engine::Auto);
    let text = std::fs::read_to_string("tests/proofs/1/requirements.lp").unwrap();
    for (name, defined, undefined) in [
        ("bounds-derivation", "n(3).", "n(0)."),
        ("bounds-certificate", "n(3).", "n(0)."),
        ("disjuncts", "step(5).", "step(k)."),
    ] {
        let proof = std::fs::read_to_string(format!("tests/proofs/1/{name}.proof")).unwrap();
        let proof = proof.replace(",3)", ",0)").replace(".1 : 3", ".1 : 0");
        let rejection = load(&text.replace(defined, undefined)).check(&proof, None, &options).unwrap_err();
        assert_has(&rejection.to_string(), "an undefined term may drop this instance");
    }
}

fn mutate(random: &mut Random, proof: &str) -> String {
    let mut lines: Vec<Vec<_>> = proof.lines().map(|line| line.split(' ').map(String::from).collect()).collect();
    let words = [
        lines.concat(),
        ["a", "b", "zzz", "X", "_0", "-1", "1", "not", "0", "f(a)", "99999999999999999999", "(", "\""]
            .map(String::from)
            .into(),
    ]
    .concat();
    for _ in 0..1 + random.below(2) {
        let (line, other) = (random.below(lines.len()), random.below(lines.len()));
        let word = random.below(lines[line].len());
        match random.below(6) {
            0 if lines.len() > 2 => _ = lines.remove(line),
            1 => lines.swap(line, other),
            2 if lines[line].len() > 1 => _ = lines[line].remove(word),
            3 => lines[line][word] = lines[line][word].replace('a', random.pick(&["b", "zzz", "X"])),
            _ => lines[line][word] = random.pick(&words),
        }
    }
    lines.into_iter().map(|line| line.join(" ") + "\n").collect()
}

/// A valid proof is turned toward a false claim, by changing the program or the query, and then mutated further.
#[test]
fn no_mutation_proves_what_the_oracle_finds_false() {
    let mut tried = 0;
    for seed in 0..500 {
        let (random, widths, engine) = (
            &mut Random(seed),
            [NORMAL, DISJUNCTIVE][seed as usize / 2 % 2],
            [Engine::Auto, Engine::Modules][seed as usize / 4 % 2],
        );
        let (rules, atoms) = if seed % 2 == 0 {
            (Rules::propositional(random, widths), PROPOSITIONS)
        } else {
            (Rules::relational(random, widths), RELATIONS)
        };
        let goal = |random: &mut Random| {
            (random.pick(atoms).replace('X', random.pick(&["a", "b"])).replace('Y', "b"), random.below(2) == 0)
        };
        let (own, options) = (goal(random), options(engine));
        let Some(proof) = load(&rules.to_string()).prove(&literal(&own), &options).unwrap().proof else { continue };
        for _ in 0..6 {
            let (mut changed, claim) = (rules.clone(), if random.below(3) == 0 { goal(random) } else { own.clone() });
            let (place, rule) = (1 + random.below(rules.rules.len()), Rule::random(random, atoms, atoms, widths));
            changed.rules.splice(place..rules.rules.len().min(place + 1), [rule]);
            let is_false = changed.stable_models().iter().any(|model| !holds(model, &claim));
            let (mut program, proof) = (
                load(&changed.to_string()),
                proof.replace(&format!("\"{}\"", literal(&own)), &format!("\"{}\"", literal(&claim))),
            );
            for mutant in [proof.clone()].into_iter().chain((0..30).map(|_| mutate(random, &proof))) {
                let is_accepted = program.check(&mutant, Some(&literal(&claim)), &options).is_ok();
                assert!(!(is_accepted && is_false), "{changed}\n{mutant}");
                tried += usize::from(is_false);
            }
        }
    }
    assert!(tried > 5000, "{tried}");
}
