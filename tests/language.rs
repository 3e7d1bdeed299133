//! Reading programs: encodings, mistakes, refusals, warnings, files as people save them, and limits.

mod common;

use common::{Folder, Random, answers, assert_has, files, load, options, proved};
use skepsis::{Engine, Program, Verdict};

/// The expected answers are those that clingo 5.8 gives.
#[test]
fn encodings_have_the_answers_that_clingo_gives() {
    let paths = files("tests/encodings", "lp");
    assert!(paths.len() >= 20);
    for path in paths {
        let (text, mut options) = (std::fs::read_to_string(&path).unwrap(), options(Engine::Auto));
        let mut program = load(&text);
        for block in text.split("\n?- ").skip(1) {
            let (query, mut expected) = (block.lines().next().unwrap(), Vec::new());
            for (prefix, credulous) in [("% expect: ", false), ("% also in some model: ", true)] {
                expected.extend(
                    block
                        .lines()
                        .filter_map(|line| line.strip_prefix(prefix))
                        .filter(|&line| line != "no")
                        .map(|line| if line == "yes" { "" } else { line }),
                );
                options.credulous = credulous;
                let outcome = proved(&mut program, query, &options);
                let mut found = answers(&outcome);
                found.sort();
                expected.sort();
                assert_eq!(
                    (found, outcome.complete),
                    (expected.iter().map(ToString::to_string).collect(), true),
                    "{path:?}: {query}"
                );
            }
        }
    }
}

#[track_caller]
fn diagnosed(name: &str, text: impl AsRef<[u8]>, code: i32, parts: &[&str]) {
    let ran = Folder::with(&[(name, text)]).run(&["prove", name, "-q", "x = x"]);
    parts.iter().for_each(|part| assert_has(&ran.err, part));
    assert_eq!(ran.code, code, "{}", ran.err);
}

#[test]
fn errors_mark_their_place_and_come_together() {
    diagnosed(
        "a.lp",
        "p(a)\nq(b).\nr(.\nX :- p.\n",
        2,
        &["a.lp:2:1: error: expected `:-` or `.`, found `q`\n 2 | q(b).\n   | ^", "a.lp:3:3", "a.lp:4:1"],
    );
    diagnosed("a.lp", "p :- q", 2, &["a.lp:1:7", "the text ends here"]);
    diagnosed("a.lp", "p. %* open", 2, &["a.lp:1:4", "never closed"]);
    diagnosed("a.lp", "p(“a”).", 2, &["a.lp:1:3", "curly quote"]);
    diagnosed("a.lp", b"p(\"caf\xe9\").", 2, &["a.lp:1:3", "not UTF-8"]);
    diagnosed("a.lp", "p(9223372036854775808).", 2, &["more than 64 bits"]);
    diagnosed("a.lp", "p :- \\+ q.", 2, &["--dialect prolog"]);
    diagnosed("a.pl", "1 { p(1..3) } 1.", 2, &["--dialect asp"]);
    diagnosed("a.lp", "#const a = b. #const b = a + 1. p(a).", 2, &["constant"]);
    diagnosed("a.lp", "p(\u{1b}[31m).", 2, &["\\u{1b}"]);
}

fn error(text: &str) -> String {
    Program::from_text(text, &options(Engine::Auto)).expect_err(text).to_string()
}

#[test]
fn each_phrase_says_what_it_misses() {
    for (text, message) in [
        ("a :- b c.", "1:8: error: expected `,` or `.`, found `c`"),
        ("a :- b, .", "1:9: error: expected a term, found `.`"),
        ("a :- 1 < X < { b }.", "1:14: error: expected a term, found `{`"),
        ("a; { b }.", "1:4: error: a choice must be the whole head"),
        ("{ a, b }.", "1:4: error: expected `;` or `}`, found `,`"),
        ("a :- #count 1.", "1:13: error: expected `{`, found `1`"),
        ("#sum { 1 } = 1.", "1:10: error: expected `:`, found `}`"),
        ("p(a].", "1:4: error: expected `,` or `)`, found `]`"),
        ("p([a; b]).", "1:5: error: expected `,`, `|` or `]`, found `;`"),
        ("p([a | b, c]).", "1:9: error: expected `]`, found `,`"),
        ("p(|1, 2|).", "1:5: error: expected `|`, found `,`"),
        ("p((, a)).", "1:6: error: expected `)`, found `a`"),
        ("p(a, ).", "1:6: error: expected a term, found `)`"),
        ("#minimize { 1 2 }.", "1:15: error: expected `;` or `}`, found `2`"),
        ("#maximize { 1@ : a }.", "1:16: error: expected a term, found `:`"),
        (":~ a b. [1]", "1:6: error: expected `,` or `.`, found `b`"),
        (":~ a. b.", "1:7: error: expected a weight in square brackets, such as `[1@0]`, found `b`"),
        (":~ a. [1:2]", "1:9: error: expected `]`, found `:`"),
        (":~ a. [", "1:8: error: expected a term, but the text ends here"),
        ("#external not a.", "1:11: error: expected an atom"),
        ("#external a. [maybe]", "1:15: error: expected `true`, `false`, `free` or `release`, found `maybe`"),
        ("#const n = 1. [override] #const n = 2. [override]", "1:37: error: the constant n has another value"),
        ("#const N = 1.", "1:8: error: expected the constant's name, found `N`"),
        ("#const n == 1.", "1:10: error: expected `=`, found `==`"),
        ("#defined p.", "1:10: error: expected `name/arity`, found `p`"),
        ("#show p/70000.", "1:9: error: an arity is at most 65535"),
        ("#include 1.", "1:10: error: expected a file name in quotes, found `1`"),
        ("#shown p.", "1:1: error: unknown directive `#shown`"),
        ("?- exists X, y: p(X).", "1:14: error: expected a variable, found `y`"),
        ("?- (a | b.", "1:10: error: expected `)`, found `.`"),
        ("a b?\n", "1:3: error: expected `,`, `|`, `:-` or the end of the query, found `b`"),
        ("?- 1 < #count { a }.", "1:4: error: an aggregate in a query is not supported"),
        // The mistake that comes first is reported, whether it is one of form or of meaning.
        ("P(a).", "1:1: error: expected an atom or a comparison"),
    ] {
        assert_has(&error(text), message);
    }
}

#[test]
fn marks_stand_under_their_place_on_any_line() {
    assert_has(
        &error("p(\"猫猫\") q."),
        "1:9: error: expected `:-` or `.`, found `q`\n 1 | p(\"猫猫\") q.\n   |           ^",
    );
    assert_has(&error("\tp q."), "1:4: error: expected `:-` or `.`, found `q`\n 1 |     p q.\n   |       ^");
    assert!(!error("p q. % \u{1b}\u{9b}\u{202e}").contains(['\u{1b}', '\u{9b}', '\u{202e}']));
    let long = error(&format!("p({0}a) q({0}a).", "a,".repeat(100_000)));
    let rows: Vec<_> = long.lines().collect();
    assert!(long.len() < 400, "{long}");
    assert_eq!(rows[1].find('q'), rows[2].find('^'));
}

#[test]
fn a_long_statement_is_read_alike_wherever_a_window_ends() {
    for padding in 16_340..16_390 {
        let gap = " ".repeat(padding);
        let text = format!("p(1..2,{gap}\"a. b\" %* c. %* d. *% *%, 1? \n 2).\nq.");
        assert_has(&error(&text), "expected `,` or `)`, found `?`");
        let mut program = load(&format!("p({gap}1..2, \"a. b\" %* c. %* d. *% *%, 1 ?  2).\nq."));
        assert_eq!(answers(&proved(&mut program, "p(2, X, 3), q", &options(Engine::Auto))), ["X = \"a. b\""]);
    }
}

#[test]
fn the_time_limit_covers_one_huge_statement() {
    let list = format!("p([{}z]).", "a,".repeat(30_000_000));
    let open_quotes = format!("p :- {}", "\\'".repeat(300_000));
    for (name, text) in [("a.lp", &list), ("a.pl", &list), ("b.lp", &open_quotes), ("b.pl", &open_quotes)] {
        let folder = Folder::with(&[(name, text)]);
        let started = std::time::Instant::now();
        let ran = folder.run(&["prove", name, "-q", "q", "--timeout", "0.3"]);
        assert_has(&(ran.out + &ran.err), "time limit");
        assert!(started.elapsed().as_secs() < 5);
    }
}

#[test]
fn a_query_nests_100_deep_on_a_small_stack() {
    let check = || {
        let mut program = load("p(1). q.");
        for (opening, closing) in [("(q :- q | q, ", ")"), ("not ", ""), ("forall X: q :- p(X) | q, ", "")] {
            let nested = |depth| format!("{}q{}", opening.repeat(depth), closing.repeat(depth));
            assert_eq!(proved(&mut program, &nested(100), &options(Engine::Auto)).verdict, Verdict::Yes);
            for depth in [101, 3000] {
                let error = program.prove(&nested(depth), &options(Engine::Auto)).unwrap_err();
                assert_has(&error.to_string(), "at most 100 deep");
            }
        }
        let sum = format!("{}0{} = 3000", "(".repeat(3000), "+1)".repeat(3000));
        assert_eq!(proved(&mut program, &sum, &options(Engine::Auto)).verdict, Verdict::Yes);
        load(&format!("{}{} q.", "%* ".repeat(100_000), "*% ".repeat(100_000)));
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn what_would_change_the_meaning_is_refused_by_name() {
    for (name, text, what) in [
        ("a.lp", "#script (python)\ndef f(): pass\n#end.", "a script"),
        ("a.lp", "{ b }. #external a : b. [true]", "depends on a guess, through b/0"),
        ("a.lp", "#external b. c :- b. #external a : not c. [free]", "depends on a guess, through c/0"),
        ("a.lp", "#external a(1..2). [true] { b }. a(2) :- b.", "that a rule can derive too"),
        ("a.lp", "#external a. #external a. [free]", "declared with two values"),
        ("a.lp", "#include <incmode>. #program step(t). #external p(t+1). p(t).", "incremental program"),
        ("a.lp", "&sum { x } > 1.", "a theory atom"),
        ("a.lp", "p(@f(1)).", "an external function"),
        ("a.lp", "p(1.5).", "a float"),
        ("a.lp", "#program step(t).", "without `#include <incmode>.`"),
        ("a.lp", "#program grow(n).", "program part"),
        ("a.lp", "#include <csp>.", "built-in include"),
        ("a.lp", "p :- #count { 1 : p } != 1.", "recursive aggregate"),
        ("a.pl", ":- use_module(library(chr)).", "library(chr)"),
        ("a.pl", ":- set_prolog_flag(var_prefix, true).", "var_prefix"),
        ("a.pl", "term_expansion(a, b).", "term_expansion/2"),
    ] {
        diagnosed(name, text, 2, &[&format!("{name}:1:"), what, "not supported", "help: "]);
    }
}

#[test]
fn likely_slips_get_warnings() {
    diagnosed(
        "a.lp",
        "parent(a,b). p :- parnet(a,b).",
        0,
        &["a.lp:1:19: warning: parnet/2 has no rule", "did you mean parent/2?"],
    );
    diagnosed("a.lp", "parent(a,b). p :- parent(a).", 0, &["did you mean parent/2?"]);
    diagnosed("a.lp", "q(a,b). p(X) :- q(X,Y).", 0, &["Y occurs only once"]);
    diagnosed("a.lp", "q(a). p :- not q(X).", 0, &["X occurs only under `not`"]);
    assert!(load("#defined q/1. p :- q(_), not q(_). { r(1..2) }.").warnings().is_empty());
    let warnings = |text, query| {
        load(text)
            .prove(query, &options(Engine::Auto))
            .unwrap()
            .warnings
            .iter()
            .map(ToString::to_string)
            .collect::<String>()
    };
    assert_has(&warnings("n(0). p(1/X) :- n(X).", "p(X)"), "operation is undefined");
    assert_has(&warnings("q(a). gap :- not q(X).", "gap, b = b"), "symbols that the program lacks");
    assert_eq!(warnings("q(X) :- not p(X). #defined p/1. r :- q(_).", "r"), "");
    assert_eq!(warnings("barred(eve). gets(X,chair) :- not barred(X). seated(X) :- gets(X,_).", "seated(ann)"), "");
}

#[test]
fn a_variable_that_a_slip_leaves_unbound_is_named() {
    let mut program = load("size(1..2).\n1 { x(R,C,0..1) } 1 :- size(R;C).");
    assert_eq!(program.warnings()[0].message(), "one alternative of a pool leaves the variable C unbound");
    let mut brief = options(Engine::Auto);
    brief.timeout = Some(std::time::Duration::from_millis(200));
    assert_has(
        &program.consistent(&brief).unwrap().reason.unwrap(),
        "nothing binds the variable C in the rule at <text>:2",
    );
    assert_eq!(load("d(1). 1 { p(X,Y,Y) : d(X) } 1.").warnings()[0].message(), "nothing binds the variable Y");
    assert!(load("d(1). app([],L,L;L,[],L). 1 { p(X,Y) : d(X) } 1 :- 0 <= Y < 2.").warnings().is_empty());
}

#[test]
fn constants_includes_and_directives() {
    let folder = Folder::with(&[
        ("main.lp", "#program base. p(n). #include \"sub/more.lp\". #const m = 2.\np(X)?\n"),
        ("sub/more.lp", "#const n = m + 1. #include \"../main.lp\"."),
        (
            "casp.pl",
            ":- use_module(library(lists)).\n:- dynamic d/1.\n:- op(700, xfx, likes).\n#abducible rain.\nann likes bob.\nwet :- rain.\n\
                     sign(X, S) :- ( X < 0 -> S = minus ; S = plus ).\n",
        ),
    ]);
    let ran = folder.run(&["prove", "main.lp"]);
    assert_has(&ran.out, "X = 3\n");
    assert_has(&ran.err, "includes itself");
    assert_has(&folder.run(&["prove", "main.lp", "-c", "m=5"]).out, "X = 6\n");
    let ran = folder.run(&[
        "prove",
        "casp.pl",
        "-q",
        "X likes bob, sign(-2, S), \\+ d(X), length([a,b], N), Y = k-(1-2)",
        "-q",
        "wet :- rain",
        "-q",
        "wet",
    ]);
    assert_has(&ran.out, "X = ann, S = minus, N = 2, Y = k-(1-2)\n");
    assert_has(&ran.out, "?- wet :- rain.\nyes\n\n?- wet.\nno");
}

/// The values of X for which `p(X)` is in every stable model, and in some.
#[track_caller]
fn assert_consequences(text: &str, skeptical: &str, credulous: &str) {
    let mut program = load(text);
    let mut options = options(Engine::Auto);
    for (expected, is_credulous) in [(skeptical, false), (credulous, true)] {
        options.credulous = is_credulous;
        let mut found = answers(&proved(&mut program, "p(X)", &options));
        found.sort();
        assert_eq!(found.join(" ").replace("X = ", ""), expected, "{text}");
    }
}

#[test]
fn external_atoms_keep_the_value_of_their_declaration() {
    let text = "d(1..2). #external q(X) : d(X), not d(X+1). [true] #external p(3;4). % why\n [free] p(2) :- q(2).";
    assert_consequences(text, "2", "2 3 4");
    assert_consequences("#external p(1..3). #external p(4). [release] p(2). { p(4) }.", "2", "2 4");
    assert_consequences("#external p(1;2). [free] p(1).", "1", "1 2");
    let steps = "#include <incmode>. #program step(t). #external e(t) : t < 3. [true] p(t) :- e(t).
                 #program check(t). #external query(t). :- query(t), t != 3.";
    assert_consequences(&format!("#const imax = 5. {steps}"), "1 2", "1 2");
    let program = load("#external alarm. quiet :- not alarm. #external on. [true]");
    assert!(program.warnings().is_empty());
    let statements: Vec<_> = program.statements().map(|statement| (statement.number, statement.text)).collect();
    assert_eq!(statements, [(1, "quiet :- not alarm."), (2, "#external on. [true]")]);
}

#[test]
fn a_constant_can_override_its_default() {
    assert_consequences("#const n = 3. [default] p(n). #const n = 4. [override]", "4", "4");
    assert_consequences("#const n = 4. [override] #const n = 3. p(n).", "4", "4");
    assert_consequences("#const m = n + 1. #const n = 3. #const n = 4. [override] p(m).", "5", "5");
}

#[test]
fn a_line_comment_in_a_block_comment_hides_marks_if_the_block_still_closes() {
    assert_consequences("%* a % hidden *% p(0).\n *% p(1). %* % %* \n *% p(2).", "1 2", "1 2");
    assert_consequences("%* 50% *% p(1).\n %* %* 60% *% *% p(2). % *%\n", "1 2", "1 2");
    assert_consequences("q'(\"%*\"). p(\"% *%\").\n %* *% %* \n %*% *% *% p(1).", "\"% *%\" 1", "\"% *%\" 1");
    assert_consequences(&format!("%* % *% p(0).{}\n *% p(1).", " p(0).\n".repeat(5000)), "1", "1");
    assert_consequences(&format!("{} p(1).", "%* 50% *% q.\n".repeat(50_000)), "1", "1");
}

#[test]
fn conditions_in_a_disjunctive_head_can_be_recursive() {
    assert_consequences("d(1..2). p(X) : d(X). p(1) :- p(2). p(2) :- p(1).", "1 2", "1 2");
    assert_consequences("d(1..3). p(X) : d(X). p(1) :- p(2). p(2) :- p(1).", "", "1 2 3");
    assert_consequences("c(1). c(2) :- p(1). p(1) : c(X).", "1", "1");
    assert_consequences("c. p(1;3) : c ; p(3..4) : c.", "3", "1 3 4");
    assert_consequences("{ c }. p(1..0) : c ; p(2). :- not c.", "", "");
    assert_consequences("{ p(1) }. p(1) : p(1) :- p(1).", "", "1");
    // These are two disjuncts, and the empty set satisfies the second.
    let outcome = proved(&mut load("c. d :- a. a : c ; a : d."), "#false", &options(Engine::Auto));
    assert_eq!(outcome.verdict, Verdict::Yes);
}

#[test]
fn files_as_people_save_them_give_the_same_answers() {
    let text = "% café\nnaïve(\"Zoë\").\n猫(X) :- naïve(X).\n";
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let variants = [
        format!("\u{FEFF}{text}").into_bytes(),
        wide("\u{FEFF}", u16::to_le_bytes),
        wide("\u{FEFF}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().replace(' ', "\u{A0}").into_bytes(),
        text.replace('ï', "i\u{308}").replace('ë', "e\u{308}").into_bytes(),
        [&b"% caf\xe9\n"[..], text.as_bytes()].concat(),
    ];
    for variant in variants {
        assert_has(
            &Folder::with(&[("a.lp", variant)]).run(&["prove", "a.lp", "-q", "猫(X), naïve(X)"]).out,
            "X = \"Zoë\"\n",
        );
    }
}

#[test]
fn deep_terms_and_long_lists_need_no_stack() {
    let deep = format!("{}0{}", "s(".repeat(100_000), ")".repeat(100_000));
    let mut program = load(&format!("nat(0). nat(s(X)) :- nat(X). deep({deep}). ok :- deep(X), nat(X)."));
    assert_eq!(proved(&mut program, "ok", &options(Engine::Auto)).verdict, Verdict::Yes);
    assert_eq!(answers(&proved(&mut program, "deep(X)", &options(Engine::Auto))), [format!("X = {deep}")]);
    let (list, mut plain) = (format!("[{}z]", "a,".repeat(999_999)), options(Engine::Auto));
    plain.proof = false;
    let mut program =
        load(&format!("long({list}). last([X],X). last([_|T],X) :- last(T,X). end(X) :- long(L), last(L,X)."));
    assert_eq!(answers(&proved(&mut program, "end(X)", &plain)), ["X = z"]);
    let nested = format!("{}p{}", "(".repeat(1000), ")".repeat(1000));
    assert_has(&program.prove(&nested, &plain).unwrap_err().to_string(), "at most 100 deep");
}

/// The depth-first machine answers these, with negations, arithmetic, open terms and several answers.
#[test]
fn long_computations_over_terms_have_proofs() {
    let items: Vec<_> = (0..150).map(|item| format!("e{item}")).collect();
    let list = items.join(",");
    let mut program = load(&format!(
        "app([],L,L). app([H|T],L,[H|R]) :- app(T,L,R).
         rev([],[]). rev([H|T],R) :- rev(T,S), app(S,[H],R).
         len([],0). len([_|T],N) :- len(T,M), N = M + 1.
         banned(e1). odd(X) :- banned(X).
         kept([],[]). kept([H|T],[H|R]) :- not odd(H), not banned(H), kept(T,R). kept([H|T],R) :- odd(H), kept(T,R).
         wrap([],[]). wrap([_|T],[f(_)|R]) :- wrap(T,R).
         long([{list}])."
    ));
    for (query, count) in [
        ("exists L, R: long(L), rev(L,R)", 1),
        ("exists L, R: long(L), rev([X|L],R), app(_,[Y],R)", 1),
        ("exists L, R, K: long(L), rev(L,R), kept(R,K), len(K,N)", 1),
        ("exists L, R, W: long(L), wrap(L,W), rev(W,R)", 1),
        ("exists L, R: long(L), rev(L,R), app(_,[X|_],R)", 150),
        ("exists L: long(L), rev(L,L)", 0),
    ] {
        for engine in [Engine::Auto, Engine::Modules] {
            assert_eq!(proved(&mut program, query, &options(engine)).answers.len(), count, "{query}");
        }
    }
}

#[test]
fn an_exponential_answer_is_cut_short_and_its_proof_is_small() {
    let mut program = load("t(0,a). t(N+1,f(X,X)) :- t(N,X), N >= 0.");
    let outcome = proved(&mut program, "t(200,X)", &options(Engine::Auto));
    assert!(answers(&outcome)[0].ends_with("... (cut short)"));
    assert!(outcome.proof.unwrap().len() < 50_000);
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let folder = Folder::with(&[("big.lp", "")]);
    std::fs::File::create(folder.path().join("big.lp")).unwrap().set_len((1 << 30) + 1).unwrap();
    assert_has(&folder.run(&["consistent", "big.lp"]).err, "limit of 1 GiB");
}

#[test]
fn damaged_programs_never_panic() {
    let texts: Vec<Vec<char>> = [files("tests/encodings", "lp"), files("examples", "pl")]
        .concat()
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap().chars().collect())
        .collect();
    let mut read = 0;
    for seed in 0..3000 {
        let (random, mut options) = (&mut Random(seed), options(Engine::Auto));
        let mut text = random.pick(&texts);
        for _ in 0..1 + random.below(3) {
            let place = random.below(text.len());
            text[place] = if random.below(2) == 0 {
                random.pick(&text)
            } else {
                random.pick(&['(', ')', ';', '-', '_', ':', '{', '|', 'é', '"', '\''])
            };
        }
        options.dialect = (seed % 8 == 0).then_some(skepsis::Dialect::Prolog);
        read += usize::from(Program::from_text(&String::from_iter(text), &options).is_ok());
    }
    assert!((100..2900).contains(&read), "{read}");
}
