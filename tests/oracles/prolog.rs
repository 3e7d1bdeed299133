//! Random Prolog text: terms in every spelling, and calls of the library.

use crate::tape::Tape;

/// The `!` has a space after it, since `!=` is one token here.
const ATOMS: &[&str] = &[
    "a",
    "b",
    "[]",
    "{}",
    "'A b'",
    "''",
    "'it''s'",
    r"'\n'",
    r"'\x41\'",
    r"'\101\b'",
    r"'\u00e9'",
    r"'\e\t\\'",
    "é",
    "猫",
    "'.'",
    "'/*'",
    "','",
    "'|'",
    "! ",
    ";",
    "'a\\c  b'",
    "@@",
    "'[|]'",
    "-",
    "+",
    "*",
    "=",
    "mod",
    r"\+",
    ":-",
    "dynamic",
    "likes",
    "~>",
    "=..",
];
const VALUES: &[&str] = &[
    "1",
    "0",
    "-1",
    "- 1",
    "+1",
    "X",
    "Y",
    "0'a",
    "0' ",
    "0'''",
    r"0'\n",
    "-0'a",
    "0xFf",
    "0o17",
    "0b101",
    "16'ff",
    "36'z",
    "1_000",
    "1 000",
    "9223372036854775807",
    "-9223372036854775808",
    "\"s\"",
    "\"a\"\"b\"",
    r#""\"\r""#,
    "`ab`",
    "\"\"",
];
const INFIX: &[&str] = &[
    "+", "-", "*", "=", ",", "^", ":", ";", "->", ":-", "**", "/", "mod", "xor", "is", "<<", "=..", r"\=", "|", "-->",
    "rdiv", ":=", "=@=", "*->", "as", "@<", r"/\", "=>", "likes", "~>",
];
const PREFIX: &[&str] = &["-", "+", r"\+", r"\", ":-", "dynamic", "table", "$", "?-", "likes", "~>"];
const DECLARED: &[&str] = &["likes", "~>", "+", "-", "mod", "=", r"\+"];

/// Calls of `op/3`.
pub fn declarations(tape: &mut Tape) -> Vec<String> {
    let mut declarations = Vec::new();
    // Standard Prolog lets no name be both an infix and a postfix operator.
    let mut names = DECLARED.to_vec();
    for _ in 0..tape.below(4) {
        let name = names.remove(tape.below(names.len()));
        let kinds: &[_] = if DECLARED[..2].contains(&name) {
            &["xfx", "xfy", "yfx", "fy", "fx", "xf", "yf"]
        } else {
            &["xfx", "xfy", "yfx", "fy"]
        };
        declarations.push(format!(
            "op({}, {}, ({name}))",
            tape.pick(&[700, 200, 100, 500, 1000, 1150, 0]),
            tape.pick(kinds)
        ));
    }
    declarations
}

pub fn term(tape: &mut Tape, depth: usize) -> String {
    let inner = |tape: &mut Tape| term(tape, depth - 1);
    let gap = |tape: &mut Tape| tape.pick(&[" ", " ", "", " /* c */ "]);
    match tape.below(if depth == 0 { 3 } else { 16 }) {
        0 => tape.pick(&ATOMS[..2]).into(),
        1 => tape.pick(VALUES).into(),
        2 => tape.pick(ATOMS).into(),
        3..=7 => format!("{}{}{}{}{}", inner(tape), gap(tape), tape.pick(INFIX), gap(tape), inner(tape)),
        8 | 9 => format!("{}{}{}", tape.pick(PREFIX), gap(tape), inner(tape)),
        10 => format!("({})", inner(tape)),
        11 => format!("{}({})", tape.pick(ATOMS), inner(tape)),
        12 => format!("{}({}, {})", tape.pick(ATOMS), inner(tape), inner(tape)),
        13 => format!("[{}{}{}]", inner(tape), tape.pick(&[",", "|"]), inner(tape)),
        14 => format!("{{{}}}", inner(tape)),
        _ => format!("{} {}", inner(tape), tape.pick(&DECLARED[..2])),
    }
}

/// Goals in which `L` is a list, `I` a list of integers, `P` one of pairs, `T` a term, `N` an integer, and `E` an
/// expression. `X`, `Y` and `Z` are answered.
const GOALS: &[&str] = &[
    "member(X, L)",
    "append(X, Y, L)",
    "append([L, L], X)",
    "select(X, L, Y)",
    "select(T, L, T, X)",
    "permutation(L, X)",
    "reverse(L, X)",
    "last(L, X)",
    "length(L, X)",
    "nth0(X, L, Y)",
    "nth1(N, L, X)",
    "nth0(N, L, X, Y)",
    "nth1(X, L, Y, Z)",
    "sum_list(I, X)",
    "sumlist(I, X)",
    "max_list(I, X)",
    "min_list(I, X)",
    "max_member(X, L)",
    "min_member(X, L)",
    "numlist(N, N, X)",
    "between(N, N, X)",
    "plus(N, X, N)",
    "prefix(X, L)",
    "nextto(X, Y, L)",
    "same_length(L, L)",
    "proper_length(L, X)",
    "delete(L, T, X)",
    "subtract(L, L, X)",
    "intersection(L, L, X)",
    "union(L, L, X)",
    "subset(L, L)",
    "is_set(L)",
    "list_to_set(L, X)",
    "flatten(L, X)",
    "msort(L, X)",
    "sort(L, X)",
    "keysort(P, X)",
    "pairs_keys(P, X)",
    "pairs_values(P, X)",
    "pairs_keys_values(P, X, Y)",
    "compare(X, T, T)",
    "T @< T",
    "memberchk(T, L)",
    r"member(X, L), \+ memberchk(X, L)",
    "is_list(T)",
    "atom(T)",
    "atomic(T)",
    "integer(T)",
    "number(T)",
    "compound(T)",
    "callable(T)",
    "string(T)",
    "X is E",
    "E =< E",
    "member(Y, [E]), X is Y",
    "include(atom, L, X)",
    "exclude(=(T), L, X)",
    "partition(<(N), I, X, Y)",
    "maplist(plus(N), I, X)",
    "maplist(member, X, [L, L])",
    "maplist(maplist(plus(N)), [I, I], X)",
    "foldl(plus, I, N, X)",
    "forall(member(A, I), A >= N)",
    "call(append(L), L, X)",
    "aggregate_all(count, member(_, L), X)",
    "aggregate_all(sum(A * 2), (member(A, I) ; A = N), X)",
    "aggregate_all(max(A), member(A, I), X)",
    "aggregate_all(min(A), member(A, I), X)",
    "aggregate_all(count, (near(N, A), near(A, _)), X)",
    "phrase(pairs(X), L)",
    "phrase((pairs(X), [T]), L, Y)",
];

/// The clauses that the goals call.
pub const CLAUSES: &str = r"
step(0, 1). step(1, 2). step(1, 2). step(2, 0). step(1, 0).
near(A, A).
near(A, B) :- step(A, B) ; step(B, A).
pairs([]) --> [].
pairs([A-B|Rest]) --> [A], \+ [A], ( [B] ; { B = none }, [] ), pairs(Rest).
";

pub fn goal(tape: &mut Tape) -> String {
    let mut goal = String::new();
    for character in tape.pick(GOALS).chars() {
        match character {
            'L' => goal += &list(tape, item),
            'I' => goal += &list(tape, integer),
            'P' => goal += &list(tape, |tape| format!("{}-({})", integer(tape), item(tape))),
            'T' => goal += &item(tape),
            'N' => goal += &integer(tape),
            'E' => goal += &expression(tape, 2),
            _ => goal.push(character),
        }
    }
    goal
}

fn list(tape: &mut Tape, item: fn(&mut Tape) -> String) -> String {
    format!("[{}]", (0..tape.below(5)).map(|_| item(tape)).collect::<Vec<_>>().join(","))
}

fn item(tape: &mut Tape) -> String {
    tape.pick(&["a", "b", "1", "a", "2", "\"s\"", "[]", "'Z'", "[a]", "[1,[b]]", "f(a)", "f(a,a)", "g(1)"]).into()
}

fn integer(tape: &mut Tape) -> String {
    tape.pick(&["1", "0", "2", "3", "-2"]).into()
}

fn expression(tape: &mut Tape, depth: usize) -> String {
    let inner = |tape: &mut Tape| expression(tape, depth - 1);
    match tape.below(if depth == 0 { 1 } else { 5 }) {
        0 => integer(tape),
        1 | 2 => {
            let operator = tape.pick(&["+", "-", "*", "//", "mod", "rem", "div", "xor", r"/\", r"\/", ">>", "<<"]);
            format!("{} {operator} {}", inner(tape), inner(tape))
        }
        3 => format!("{}({}, {})", tape.pick(&["min", "max", "gcd"]), inner(tape), inner(tape)),
        _ => format!("{}({})", tape.pick(&["abs", "-", "sign", r"\", "floor"]), inner(tape)),
    }
}
