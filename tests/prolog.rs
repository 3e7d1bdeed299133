//! Prolog and s(CASP) files: refusals, modules, directives and templates.

mod common;

use common::{Folder, answers, assert_has, options, proved};
use skepsis::{Dialect, Engine, Error, Options, Program, Verdict};

fn prolog() -> Options {
    let mut options = options(Engine::Auto);
    options.dialect = Some(Dialect::Prolog);
    options
}

fn load(text: &str) -> Program {
    Program::from_text(text, &prolog()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn an_impure_clause_is_a_warning_until_it_is_reached() {
    for (clause, what) in [
        ("p :- q, !.", "the cut"),
        ("p :- ( q -> r ; s ).", "if-then-else"),
        ("p :- assert(q).", "assert/1"),
        ("p :- findall(X, q(X), _).", "findall/3"),
        ("p :- { _ > 1 ; _ < 0 }.", "this constraint"),
        ("p :- call(_).", "calling a variable"),
        ("p :- _ is 1.0Inf.", "this number"),
        ("p :- _ is sqrt(4).", "`sqrt` in arithmetic"),
        ("p => q.", "`=>`"),
        (":- if(shell(ls)). p. :- endif.", "condition of `:- if`"),
        (":- meta_predicate holds(:). holds(_:q). p :- holds(q).", "a predicate that is passed goals"),
        (":- use_module(library(lists), [last/2 as q]). q(1, 1). p :- q([1], _).", "`as` with the name of q/2"),
        (":- table best(_, min). p :- best(_, _).", "tabling with modes"),
    ] {
        let folder = Folder::with(&[("a.pl", format!("ok.\n{clause}\ntop :- \\+ p.\n"))]);
        for (query, code, severity) in [("ok", 0, "warning"), ("top", 2, "error")] {
            let ran = folder.run(&["prove", "a.pl", "-q", query]);
            let line = ran.err.lines().find(|line| line.contains(severity) && line.contains(what));
            assert!(
                line.is_some_and(|line| line.starts_with("a.pl:2:") && line.contains("not supported")),
                "{}",
                ran.err
            );
            assert_eq!(ran.code, code, "{clause}");
        }
    }
}

#[test]
fn no_predicate_that_swi_prolog_provides_is_taken_as_false() {
    let libraries =
        "bounds clp_distinct clp_events clpb clpfd clpq clpr inclpr simplex dcg/basics dcg/high_order scasp";
    let imports = libraries.split(' ').map(|library| format!(":- use_module(library({library})).\n"));
    let mut program = load(&imports.collect::<String>());
    let list = std::fs::read_to_string("src/syntax/prolog/provided.txt").unwrap();
    let signatures = list.lines().filter(|line| !line.starts_with('%')).flat_map(str::split_whitespace);
    let mut refused = 0;
    for (name, arity) in signatures.filter(|word| !word.ends_with(':')).filter_map(|word| word.rsplit_once('/')) {
        let arguments = vec!["[]"; arity.parse().unwrap()].join(", ");
        let goal = format!("'{}'({arguments})", name.replace('\\', "\\\\")).replace("()", "");
        match program.prove(&goal, &prolog()) {
            Ok(outcome) => assert!(outcome.warnings.iter().all(|own| !own.message().contains("no rule")), "{goal}"),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 2000, "{refused}");
}

#[test]
fn a_proof_cannot_argue_about_a_refused_predicate() {
    // Without its cut, the second clause would make the odd cycle fire.
    let mut program = load("m(1) :- !.\nm(_).\nq :- m(2), \\+ q.\n");
    let proof = "skepsis proof 2\nquery prolog closed \"fail\"\nderivation\nsplit q\n";
    let Err(Error::Rejected(reason)) = program.check(proof, None, &prolog()) else { panic!() };
    assert_has(&reason, "`split q`: the atom depends on a clause that is not supported");
}

#[test]
fn modules_keep_their_own_predicates_and_operators() {
    let folder = Folder::with(&[
        (
            "main.pl",
            ":- use_module(lib/a).\n:- use_module('lib/b.pl', [size/1 as width]).\n:- use_module(gone).\nhelper(main).\nsum(X) :- X is 2 * 3 + 4.\nall(L) :- append([1], [2], L).\nx likes y.\n",
        ),
        (
            "lib/a.pl",
            ":- module(a, [name/1, op(700, xfx, likes)]).\n:- op(100, yfx, +).\nname(X) :- helper(X).\nhelper(a).\nappend(_, _, mine).\nsecret(a).\n",
        ),
        ("lib/b.pl", ":- module(b, [size/1]).\n:- use_module(a).\nsize(X-Y) :- helper(X), name(Y).\nhelper(b).\n"),
    ]);
    let query = "name(A), width(B), helper(C), b:helper(D), sum(E), all(F), secret(G), x likes H";
    let ran = folder.run(&["prove", "main.pl", "-q", query, "--proof", "p"]);
    assert_eq!(
        ran.out,
        "A = a, B = b-a, C = main, D = b, E = 10, F = [1,2], G = a, H = y\nyes: 1 answer, and no other\n"
    );
    assert_has(&ran.err, "main.pl:3:1: warning: cannot read gone.pl");
    assert_eq!(folder.run(&["check", "main.pl", "--proof", "p"]).code, 0);
}

#[test]
fn declarations_and_library_imports_belong_to_their_module() {
    let module = "
        :- module(m, [known/1, item/1, hooked/1]).
        :- use_module(library(lists)).
        :- dynamic seen/1, user:flag/1.
        :- multifile hook/1.
        known(X) :- seen(X).
        item(X) :- member(X, [a]).
        hooked(X) :- hook(X).
        private(1).
        :- item(a).";
    let main = ":- use_module(m).\n:- dynamic private/1.\nseen(1). member(z, _). hook(1). m:hook(2).\n";
    let folder = Folder::with(&[("main.pl", main), ("m.pl", module)]);
    for query in ["known(1)", "private(1)", "item(z)", "hooked(1)", "flag(1)"] {
        let ran = folder.run(&["prove", "main.pl", "-q", query]);
        assert_eq!(ran.code, 1, "{query}");
        assert_has(&ran.err, "m.pl:10:9: warning: this goal of a module is not run");
        assert!(!ran.err.contains("no rule"), "{}", ran.err);
    }
    assert_eq!(folder.run(&["prove", "main.pl", "-q", "item(a), hooked(2)"]).code, 0);
}

#[test]
fn a_name_means_what_it_means_in_swi_prolog() {
    let last = ("a.pl", ":- module(a, [p/1]).\np(X) :- last([1,2], X).");
    let programs: &[(&[(&str, &str)], &str)] = &[
        // An included text belongs to each module that includes it.
        (
            &[
                ("main.pl", ":- use_module(a).\n:- include(c).\nd(1).\nt(X-Y) :- c(X), p(Y)."),
                ("a.pl", ":- module(a, [p/1]).\n:- include(c).\nd(2).\np(X) :- c(X)."),
                ("c.pl", "c(X) :- d(X)."),
            ],
            "1-2",
        ),
        // Modules inherit from `user`, and not from the first file's module.
        (&[("main.pl", ":- use_module(a).\nlast(_, mine).\nt(X) :- p(X)."), last], "mine"),
        (&[("main.pl", ":- module(m, []).\n:- use_module(a).\nlast(_, mine).\nt(X) :- p(X)."), last], "2"),
        (
            &[
                ("main.pl", ":- module(m, []).\n:- use_module(a).\nh(1). user:h(2).\nt(X) :- p(X)."),
                ("a.pl", ":- module(a, [p/1]).\n:- multifile user:h/1.\np(X) :- user:h(X)."),
            ],
            "2",
        ),
        (
            &[
                ("main.pl", ":- use_module(a).\nlast(_, mine).\nt(X) :- p(X)."),
                ("a.pl", ":- module(a, [p/1]).\n:- use_module(b).\np(X) :- last([1,2], X), mem(X, [2])."),
                ("b.pl", ":- module(b, []).\n:- reexport(library(lists), [last/2, member/2 as mem])."),
            ],
            "2",
        ),
        (&[("main.pl", ":- module(m, []).\n:- use_module(a).\n:- dynamic last/2.\nt(X) :- p(X)."), last], "2"),
        // A name that is asked for need not be exported.
        (
            &[
                ("main.pl", ":- use_module(a, [last/2]).\nt(X) :- last([1,2], X)."),
                ("a.pl", ":- module(a, []).\nlast(_, mine)."),
            ],
            "mine",
        ),
        (
            &[
                ("main.pl", ":- use_module(library(lists)).\n:- use_module(a, [last/2]).\nt(X) :- last([1,2], X)."),
                ("a.pl", ":- module(a, [last/2]).\nlast(_, mine)."),
            ],
            "mine",
        ),
        // Otherwise the first import counts.
        (
            &[
                ("main.pl", ":- use_module(library(lists)).\n:- use_module(a).\nt(X) :- last([1,2], X)."),
                ("a.pl", ":- module(a, [last/2]).\nlast(_, mine)."),
            ],
            "2",
        ),
        (
            &[
                ("main.pl", ":- use_module(a).\nk(1).\nt(X) :- last([1,2], X)."),
                ("a.pl", ":- module(a, []).\n:- export(last/2).\n:- discontiguous k/1.\nlast(_, mine) :- \\+ k(1)."),
            ],
            "mine",
        ),
    ];
    for (files, value) in programs {
        let ran = Folder::with(files).run(&["prove", "main.pl", "-q", "t(X)"]);
        assert_eq!(ran.out, format!("X = {value}\nyes: 1 answer, and no other\n"), "{files:?}\n{}", ran.err);
    }
}

#[test]
fn what_a_module_imports_or_may_assert_leaves_the_others_alone() {
    let module =
        ":- module(m, [t/0]).\n:- use_module(library(http/json)).\n:- initialization((read(X), assertz(X))).\nt :- u.";
    let s_casp = ":- module(scasp, [begin_scasp/1, end_scasp/0]).\nterm_expansion(a, b).\n";
    let main = ":- use_module(m).\n:- use_module(scasp).\n:- begin_scasp(unit).\np :- not q.\n:- end_scasp.\n";
    let folder = Folder::with(&[("main.pl", main), ("m.pl", module), ("scasp.pl", s_casp)]);
    assert_eq!(folder.run(&["prove", "main.pl", "-q", "? p"]).out, "yes\n");
    assert_eq!(folder.run(&["prove", "main.pl", "-q", "t"]).code, 2);
}

#[test]
fn what_a_module_asserts_as_it_loads_is_refused() {
    let module = ":- module(m, []).\n:- assertz(user:fact(1)).\n";
    let folder = Folder::with(&[("main.pl", ":- dynamic fact/1.\n:- use_module(m).\n"), ("m.pl", module)]);
    let ran = folder.run(&["prove", "main.pl", "-q", "fact(1)"]);
    assert_has(&ran.err, "m.pl:2:1: error: an initialization that may change fact/1");
}

#[test]
fn a_proof_of_version_1_is_read_with_the_operators_of_a_used_module() {
    let proof =
        "skepsis proof 1\nquery prolog closed \"v(2)\"\nderivation\nresolution 1 : 2\nevaluation\nsuccess\nanswer\n";
    let files =
        [("main.pl", ":- use_module(m).\nv(X) :- X is 5-2-1.\n"), ("m.pl", ":- module(m, [op(200, xfy, -)]).\nw.\n")];
    let folder = Folder::with(&[&files[..], &[("p", proof)]].concat());
    assert_eq!(folder.run(&["check", "main.pl", "--proof", "p"]).code, 1);
    let folder = Folder::with(&[files[0], ("m.pl", ":- module(m, []).\nw.\n"), ("p", proof)]);
    assert_eq!(folder.run(&["check", "main.pl", "--proof", "p"]).code, 0);
}

#[test]
fn a_proof_of_version_1_numbers_a_file_where_it_is_consulted() {
    let folder = Folder::with(&[
        ("main.pl", ":- use_module(a).\n:- ensure_loaded(b).\np(X) :- q(X).\n"),
        ("a.pl", ":- module(a, []).\n:- ensure_loaded(b).\nother.\n"),
        ("b.pl", ":- module(b, [q/1]).\n:- include(c).\nq(X) :- s(X).\n"),
        ("c.pl", "s(2).\n"),
        (
            "p",
            "skepsis proof 1\nquery prolog closed \"p(2)\"\nderivation\nresolution 3 : 2\nresolution 2 : 2\nresolution 1\nsuccess\nanswer\n",
        ),
    ]);
    assert_eq!(folder.run(&["check", "main.pl", "--proof", "p"]).out, "verified: ?- p(2).\n");
}

#[test]
fn conditions_inside_conditions_do_not_grow_without_end() {
    let nested = (0..40).fold("X > 0".to_owned(), |inner, _| format!("({inner} -> X > 0 ; X < 0)"));
    let mut program = load(&format!("t :- X = 1, {nested}."));
    assert_has(&program.prove("t", &prolog()).unwrap_err().to_string(), "a condition of this size");
}

#[test]
fn a_module_that_cannot_be_loaded_costs_only_its_own_predicates() {
    for fault in ["get(X) :- X = _{a:1}.", ":- nb_setval(a, 1).", "user:term_expansion(a, b)."] {
        let module = format!(":- module(m, [get/1, other/1]).\n{fault}\nother(1).\n");
        let folder = Folder::with(&[("main.pl", ":- use_module(m).\nok.\n"), ("m.pl", &module)]);
        for (query, code) in [("ok", 0), ("get(X)", 2), ("other(X)", 2)] {
            let ran = folder.run(&["prove", "main.pl", "-q", query]);
            assert_has(&ran.err, "warning: this module cannot be loaded");
            assert_eq!(ran.code, code, "{fault}: {query}");
        }
    }
}

#[test]
fn only_the_branch_that_is_taken_is_read() {
    let text = "
        :- if(current_prolog_flag(dialect, gprolog)).  p(1). no syntax here.
          :- if(anything). p(2). :- else. p(3). :- endif.
        :- elif(\\+ current_predicate(p/1)).  p(4).
        :- else.  p(5).
        :- endif.";
    assert_eq!(answers(&proved(&mut load(text), "p(X)", &prolog())), ["X = 4"]);
    assert_has(&Program::from_text(":- if(true).\np.", &prolog()).unwrap_err().to_string(), "no `:- endif`");
}

#[test]
fn a_slip_in_a_template_loses_no_clause() {
    for slip in [
        "#pred p(X) :: '@(Y) is fine'.",
        "#pred p(X) :: 'it's fine'.",
        "#pred p(X) :: 'it is fine.",
        "#pred p(X) :: 'it is fine'",
        "#pred p(X) ::\n    'it's fine'.",
        "#pred p(X :: 'it is fine'.",
        "#pred p(X) : 'it is fine'.",
        ":- pred p(X) :: 'it is \\fine\\q'.",
    ] {
        let mut program = load(&format!("{slip}\np('a').\n#pred q :: 'q'.\nq.\n"));
        assert_eq!(
            program.warnings().iter().map(|own| own.position().unwrap().0).collect::<Vec<_>>(),
            ["<text>"],
            "{slip}"
        );
        assert_eq!(proved(&mut program, "p(a), q", &prolog()).verdict, Verdict::Yes, "{slip}");
    }
    let error = Program::from_text("#pred p :: 'it's'. q('a').\n", &prolog()).unwrap_err();
    assert_has(&error.to_string(), "<text>:1:16: error");
}

#[test]
fn what_is_printed_reads_back_in_both_dialects() {
    let folder = Folder::with(&[
        ("a.lp", "t(-(1,2); -(); -(a,); -[a]; \"a\\r\\u{1b}\\\"\").\n"),
        ("b.pl", "t('New York'). t(not). t(1-2). t(''(a)). t('x²').\n"),
    ]);
    let values = |files: &[&str], query: &str| {
        let record = &folder.run(&[&["prove", "--json", "-q", query], files].concat()).json()[0];
        record["answers"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["bindings"]["X"].as_str().unwrap().into())
            .collect::<Vec<String>>()
    };
    for (files, count) in [(&["a.lp", "b.pl"][..], 10), (&["b.pl"], 5)] {
        let all = values(files, "t(X)");
        assert_eq!(all.len(), count);
        for value in all {
            assert_eq!(values(files, &format!("t(X), X = ({value})")), [value]);
        }
    }
}

#[test]
fn each_phrase_says_what_it_misses() {
    for (text, message) in [
        ("p(a)\nq(b) :- c.", "2:1: error: expected `:-` or `.`, found `q`"),
        ("a :- b c.", "1:8: error: expected `,` or `.`, found `c`"),
        ("a --> b c.", "1:9: error: expected `,` or `.`, found `c`"),
        ("a :- .\nb :- c, .", "2:9: error: expected a term, found `.`"),
        ("p(a].", "1:4: error: expected `,` or `)`, found `]`"),
        ("p([a|b,c]).", "1:7: error: expected `]`, found `,`"),
        ("p({a).", "1:5: error: expected `}`, found `)`"),
        ("p('a).\nq('b').", "the quote before it opens on an earlier line"),
        ("p. /* open", "1:4: error: this comment is never closed"),
        ("#shown p/1.", "1:1: error: unknown directive `#shown`"),
        ("?- exists X p(X).", "1:13: error: expected `:`, found `p`"),
    ] {
        assert_has(&Program::from_text(text, &prolog()).expect_err(text).to_string(), message);
    }
}

#[test]
fn the_operator_table_decides_how_a_statement_nests() {
    let mut program = load(
        ":- op(700, xfx, [=>, exists]), op(500, yfx, #).\n\
         a => b :- c.\n:-(c, true).\n(d :- c).\ne:-(d;fail).\nk exists 1.\nsame(1-1, -(1,1)).\nsame(a#inf, #(a,inf)).",
    );
    for query in ["a => b", "c, d, e", "k exists X", "forall(same(X, Y), X = Y)"] {
        assert_eq!(proved(&mut program, query, &prolog()).verdict, Verdict::Yes, "{query}");
    }
}

#[test]
fn deep_terms_and_long_clauses_need_no_stack() {
    let deep = format!("{}0{}", "s(".repeat(100_000), ")".repeat(100_000));
    let long = vec!["a"; 20_000];
    let mut program = load(&format!("deep({deep}). a. all :- {}. any :- {}.", long.join(", "), long.join(" ; ")));
    assert_eq!(proved(&mut program, "deep(_), all, any", &prolog()).verdict, Verdict::Yes);
    for nested in ["\\+ ".repeat(1000) + "a", "call(".repeat(1000) + "a" + &")".repeat(1000), "m:".repeat(1000) + "a"] {
        assert_has(&program.prove(&nested, &prolog()).unwrap_err().to_string(), "at most 100 deep");
    }
}
