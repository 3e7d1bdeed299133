//! Random programs over the whole grammar of ASP, with pools, intervals, undefined terms, `_` and local variables in
//! every position. They are finite, and nearly all are safe.

use crate::tape::Tape;

/// A most general atom of each predicate that a head can have.
pub const DERIVED: &[&str] = &["a", "b", "c", "-a", "p", "p(X)", "q(X)", "-q(X)", "r(X,Y)"];

const CONSTANTS: &[&str] = &["1", "2", "0", "k", "3", "1", "2", "-1", "n", "\"s\"", "#sup", "#inf", "()"];
const OPERATORS: &[&str] = &["+", "-", "/", "*", "\\", "&", "?", "^"];
const COMPARISONS: &[&str] = &["<", "=", ">", "<=", "!=", ">="];
const FUNCTIONS: &[&str] = &["#count", "#sum", "#min", "#max", "#sum+"];

/// `#show` keeps the facts out of clingo's models.
const ENDING: &str = "#const n = 2. #show a/0. #show b/0. #show c/0. #show -a/0. #show p/0. #show p/1. #show q/1. #show -q/1. #show r/2.";

/// The variables that have a value at some place in a rule.
#[derive(Clone, Default)]
struct Bound {
    /// By facts and built-ins, so that a head can compute with them and the program stays finite.
    fixed: Vec<String>,
    /// By derived atoms and aggregates.
    derived: Vec<String>,
}

/// Whether an argument can be `_`.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Head,
    Body,
}

struct Writer<'a> {
    tape: &'a mut Tape,
    /// How many global variables the rule has.
    globals: usize,
}

pub fn program(tape: &mut Tape) -> String {
    let domain = tape.pick(&["d(1..2).", "d(1;k).", "d(0..2).", "d(0;2;f(1))."]);
    let relation = tape.pick(&["e(1,2).", "e(1,(1;k)). e(2,2).", "e(1..2,0;k,1)."]);
    let guess = tape.pick(&["", "{ a; b }.", "{ p(1..2) }.", "{ q(1;k); c }.", "p(1). { r(1,1..2) }."]);
    let mut text = format!("{domain} {relation} {guess}\n");
    for _ in 0..4 {
        text += &Writer { tape, globals: 0 }.rule();
        if tape.below(3) == 0 {
            break;
        }
    }
    text + ENDING
}

/// External atoms, among rules that their bodies can depend on.
pub fn externals(tape: &mut Tape) -> String {
    let rules = ["", "p(1..2). b.", "q(X) :- d(X), not p(X). p(1).", "r(X,Y) :- e(X,Y). r(X,Y) :- r(Y,X).", "{ c }."];
    let mut text = format!("d(1..2). e(1,2). {}\n", tape.pick(&rules));
    for _ in 0..tape.pick(&[1, 1, 1, 2]) {
        text += &Writer { tape, globals: 0 }.external();
    }
    if tape.one_in(3) {
        text += &Writer { tape, globals: 0 }.rule();
    }
    text + ENDING
}

/// Disjunctive heads with conditions, among rules that put their atoms and their conditions on cycles.
pub fn head_cycles(tape: &mut Tape) -> String {
    let mut text = format!("d(1..2). {}\n", tape.pick(&["", "{ c }.", "q(1).", "{ q(1..2) }.", "c. { p(2) }."]));
    for _ in 0..tape.pick(&[1, 1, 2]) {
        let global = tape.pick(&["1", "1", "X"]);
        let disjuncts: Vec<_> = (0..tape.pick(&[1, 2, 2, 3])).map(|_| disjunct(tape, global)).collect();
        text += &format!("{} :- d({global}){}.\n", disjuncts.join("; "), conjuncts(tape, global));
    }
    for _ in 0..1 + tape.below(5) {
        let [head, first] = [0; 2].map(|_| small_atom(tape, "X"));
        text += &format!("{head} :- d(X), {first}{}.\n", conjuncts(tape, "X"));
    }
    // clingo can lose instances of a recursive condition: see docs/language.md. Where it knows the atoms beforehand,
    // that is left to about one program in 300, so a long run still meets some.
    text + "#external a. #external b. #external c. #external p(1..2). #external q(1..2).\n" + ENDING
}

fn without_local_bounds(literal: &str) -> String {
    literal.replace("U..", "1..").replace("V..", "1..").replace("..U", "..2").replace("..V", "..2")
}

fn small_atom(tape: &mut Tape, variable: &str) -> String {
    tape.pick(&["a", "b", "p(_)", "q(_)", "p(_)", "c", "p(1)", "p(2)", "q(2)", "p(3-_)"]).replace('_', variable)
}

/// Perhaps some more literals of a body or a condition.
fn conjuncts(tape: &mut Tape, variable: &str) -> String {
    let count = tape.pick(&[0, 0, 1, 1, 2]);
    let mut conjunct = || format!(", {}{}", tape.pick(&["", "", "", "not ", "not not "]), small_atom(tape, variable));
    (0..count).map(|_| conjunct()).collect()
}

fn disjunct(tape: &mut Tape, global: &str) -> String {
    let variable = tape.pick(&["U", "U", global]);
    let nots = if tape.one_in(8) { tape.pick(&["not ", "not not "]) } else { "" };
    let atom = match tape.below(8) {
        0..=5 => small_atom(tape, variable),
        _ => tape.pick(&["p(1..2)", "p(_;2)", "q(1.._)", "p(2.._)", "p(2/_)", "p(1/(_-1))"]).replace('_', variable),
    };
    let domain = match variable {
        "U" => tape.pick(&["d(U)", "d(U)", "q(U)", "p(U)", "U = 1..2", "d(U), q(U;1)"]),
        _ => tape.pick(&["", "#true", "c", "q(1..2)", "q(V)"]),
    };
    if domain.is_empty() {
        format!("{nots}{atom}")
    } else {
        format!("{nots}{atom} : {domain}{}", conjuncts(tape, variable))
    }
}

impl Writer<'_> {
    fn rule(&mut self) -> String {
        let mut bound = Bound::default();
        let body = self.body(&mut bound);
        format!("{} :- {body}.\n", self.head(&bound))
    }

    fn external(&mut self) -> String {
        let mut bound = Bound::default();
        let body = self.body(&mut bound);
        let value = self.tape.pick(&["[true]", "[free]", "[true]", "[free]", "", "[false]", "[release]"]);
        format!("#external {} : {body}. {value}\n", self.atom(&bound, Place::Head))
    }

    fn body(&mut self, bound: &mut Bound) -> String {
        let mut body = Vec::new();
        for _ in 0..self.tape.below(3) {
            let name = self.global();
            body.push(self.binder(name, bound));
        }
        if self.tape.one_in(6) {
            let name = self.global();
            body.push(format!("{name} = {}", self.body_aggregate(bound)));
            body.push(format!("-3 < {name} < 6"));
            bound.derived.push(name);
        }
        for _ in 0..self.tape.below(3) {
            let literal = self.body_literal(bound);
            body.insert(self.tape.below(body.len() + 1), literal);
        }
        body.join("; ")
    }

    fn global(&mut self) -> String {
        self.globals += 1;
        ["X", "Y", "Z"][self.globals - 1].into()
    }

    /// A literal that gives a new variable its values.
    fn binder(&mut self, name: String, bound: &mut Bound) -> String {
        let fixed = Bound { fixed: bound.fixed.clone(), derived: Vec::new() };
        let (text, is_fixed) = match self.tape.below(12) {
            0..=2 => (format!("d({name})"), true),
            3 => (format!("e({name},{})", self.argument(&fixed, Place::Body)), true),
            4 => (format!("e({name},_;_,{name})"), true),
            5 => (format!("{name} = {}", self.term(&fixed, 2)), true),
            6 => (format!("d({name}{})", self.tape.pick(&["+1", "*2", "-1"])), true),
            7 => (format!("({name},_) = ({},1)", self.term(&fixed, 1)), true),
            8 => (format!("0 <= {name} < 3"), true),
            9 | 10 => (format!("{}({name})", self.tape.pick(&["p", "q"])), false),
            _ => (format!("r({name},{})", self.argument(bound, Place::Body)), false),
        };
        if is_fixed { &mut bound.fixed } else { &mut bound.derived }.push(name);
        text
    }

    /// Adds the local variables of an element, and gives its condition.
    fn condition(&mut self, bound: &mut Bound) -> Vec<String> {
        let mut literals = Vec::new();
        for name in &["U", "V"][..self.tape.pick(&[0, 1, 1, 1, 2])] {
            literals.push(self.binder(name.to_string(), bound));
        }
        if self.tape.one_in(3) {
            literals.push(self.literal(bound, Place::Body));
        }
        literals
    }

    fn term(&mut self, bound: &Bound, depth: usize) -> String {
        let variables = [&bound.fixed[..], &bound.derived[..]].concat();
        let inner = |this: &mut Self| this.term(bound, depth - 1);
        match self.tape.below(if depth == 0 { 8 } else { 16 }) {
            3..=7 if !variables.is_empty() => self.tape.pick(&variables),
            0..=7 => self.tape.pick(CONSTANTS).into(),
            8 | 9 => format!("({}{}{})", inner(self), self.tape.pick(OPERATORS), inner(self)),
            10 | 11 => format!("({};{})", inner(self), inner(self)),
            12 | 13 => format!("({}..{})", self.term(bound, 0), self.term(bound, 0)),
            _ => match self.tape.below(7) {
                0 => format!("f({})", inner(self)),
                1 => format!("-{}", inner(self)),
                2 => format!("({},{})", inner(self), inner(self)),
                3 => format!("|{}|", inner(self)),
                4 => format!("f({};{})", inner(self), inner(self)),
                5 => format!("({}**{})", self.term(bound, 0), self.tape.pick(&["2", "0", "-1"])),
                _ => format!("(~{})", inner(self)),
            },
        }
    }

    fn argument(&mut self, bound: &Bound, place: Place) -> String {
        match place {
            Place::Body if self.tape.one_in(6) => self.tape.pick(&["_", "_", "f(_)", "(_;1)"]).into(),
            Place::Body => self.term(bound, 1),
            Place::Head if !bound.derived.is_empty() && self.tape.one_in(2) => self.tape.pick(&bound.derived),
            Place::Head => self.term(&Bound { fixed: bound.fixed.clone(), derived: Vec::new() }, 1),
        }
    }

    fn atom(&mut self, bound: &Bound, place: Place) -> String {
        let argument = |this: &mut Self| this.argument(bound, place);
        match self.tape.below(if place == Place::Head { 12 } else { 14 }) {
            0..=3 => self.tape.pick(&["a", "b", "c", "a", "b", "-a"]).into(),
            4..=8 => format!("{}({})", self.tape.pick(&["p", "q", "p", "q", "-q"]), argument(self)),
            9 | 10 => format!("r({},{})", argument(self), argument(self)),
            11 if self.tape.one_in(4) => format!("p({};)", argument(self)),
            11 => format!("p({};{})", argument(self), argument(self)),
            12 => format!("d({})", argument(self)),
            _ => format!("e({},{})", argument(self), argument(self)),
        }
    }

    fn nots(&mut self) -> &'static str {
        self.tape.pick(&["", "", "", "not ", "not ", "not not "])
    }

    fn literal(&mut self, bound: &Bound, place: Place) -> String {
        let nots = self.nots();
        match self.tape.below(12) {
            0..=7 if nots.is_empty() => self.atom(bound, place),
            0..=7 => format!("{nots}{}", self.atom(bound, Place::Body)),
            8 | 9 => format!("{nots}{} {} {}", self.term(bound, 1), self.tape.pick(COMPARISONS), self.term(bound, 1)),
            // clingo can take a negated chain with an undefined term as true: see docs/language.md.
            10 => {
                let [first, second] = [0; 2].map(|_| self.tape.pick(COMPARISONS));
                let middle =
                    if self.tape.one_in(2) { self.tape.pick(&["(0..2)", "(1;3)"]).into() } else { self.term(bound, 0) };
                format!("{nots}{} {first} {middle} {second} {}", self.term(bound, 0), self.term(bound, 0))
            }
            _ => format!("{nots}{}", self.tape.pick(&["#true", "#false"])),
        }
    }

    fn body_literal(&mut self, bound: &Bound) -> String {
        match self.tape.below(7) {
            0..=2 => self.literal(bound, Place::Body),
            3 | 4 => {
                let mut inner = bound.clone();
                let condition = self.condition(&mut inner);
                let literal = match self.tape.below(8) {
                    0..=5 => self.literal(&inner, Place::Body),
                    6 => format!("{}({},W)", self.tape.pick(&["r", "e"]), self.term(&inner, 1)),
                    _ => format!("W = {}", self.term(&inner, 1)),
                };
                format!("{literal} : {}", condition.join(", "))
            }
            _ => {
                let nots = self.nots();
                let aggregate = self.body_aggregate(bound);
                format!("{nots}{}", self.guarded(aggregate, bound))
            }
        }
    }

    fn tuple(&mut self, bound: &Bound) -> String {
        let length = self.tape.pick(&[1, 1, 1, 1, 2, 2, 2, 0]);
        (0..length).map(|_| self.term(bound, 1)).collect::<Vec<_>>().join(",")
    }

    fn elements(&mut self, bound: &Bound, mut element: impl FnMut(&mut Self, &Bound) -> String) -> String {
        let mut elements = Vec::new();
        for _ in 0..self.tape.pick(&[1, 1, 1, 2, 2, 2, 3, 0]) {
            let mut inner = bound.clone();
            let condition = self.condition(&mut inner);
            elements.push(format!("{} : {}", element(self, &inner), condition.join(", ")));
        }
        elements.join("; ")
    }

    fn body_aggregate(&mut self, bound: &Bound) -> String {
        if self.tape.one_in(3) {
            // clingo does not count by a variable that only bounds an interval in a test: see docs/language.md.
            let element = |this: &mut Self, inner: &Bound| {
                let literal = this.literal(inner, Place::Body);
                if literal.contains(['<', '=', '>']) { without_local_bounds(&literal) } else { literal }
            };
            return format!("{{ {} }}", self.elements(bound, element));
        }
        format!("{} {{ {} }}", self.tape.pick(FUNCTIONS), self.elements(bound, Self::tuple))
    }

    fn guarded(&mut self, aggregate: String, bound: &Bound) -> String {
        let comparison = |this: &mut Self| this.tape.pick(&["", "", "<", "=", ">", "<=", ">=", "=", "!="]);
        let mut text = aggregate;
        if self.tape.one_in(2) {
            text = format!("{} {} {text}", self.term(bound, 1), comparison(self));
        }
        if self.tape.one_in(2) {
            text = format!("{text} {} {}", comparison(self), self.term(bound, 1));
        }
        text
    }

    /// Mostly an atom.
    fn head_literal(&mut self, bound: &Bound) -> String {
        if self.tape.one_in(6) { self.literal(bound, Place::Head) } else { self.atom(bound, Place::Head) }
    }

    fn head(&mut self, bound: &Bound) -> String {
        match self.tape.below(14) {
            0..=4 => self.head_literal(bound),
            5 => String::new(),
            6 | 7 => format!("{}; {}", self.head_literal(bound), self.head_literal(bound)),
            8 | 9 => {
                let mut inner = bound.clone();
                let mut condition = self.condition(&mut inner);
                condition.push("#true".into());
                // clingo can pass over instances of a test that has a local variable: see docs/language.md.
                let literal =
                    if self.tape.one_in(6) { self.literal(bound, Place::Head) } else { self.atom(&inner, Place::Head) };
                let first = format!("{literal} : {}", condition.join(", "));
                if self.tape.one_in(2) { format!("{first}; {}", self.head_literal(bound)) } else { first }
            }
            10 | 11 => {
                let choice = format!("{{ {} }}", self.elements(bound, Self::head_literal));
                self.guarded(choice, bound)
            }
            _ => {
                let element =
                    |this: &mut Self, inner: &Bound| format!("{} : {}", this.tuple(inner), this.head_literal(inner));
                let choice = format!("{} {{ {} }}", self.tape.pick(FUNCTIONS), self.elements(bound, element));
                let guarded = self.guarded(choice, bound);
                // clingo can overlook a tuple that has no weight where there is no bound: see docs/language.md.
                let is_unbounded = guarded.starts_with('#') && guarded.ends_with('}');
                if is_unbounded && !guarded.starts_with("#count") { format!("{guarded} #sup") } else { guarded }
            }
        }
    }
}
