//! Goals that are no control constructs: built-ins, and calls of the program's and the library's predicates.

use super::directives::S_CASP_QUERIES;
use super::goals::{Home, Setting, Translator};
use super::meanings::ModuleId;
use super::reader::{Genre, Node};
use super::variables::Locality;
use super::{atom_name, initialization, library, provided};
use crate::program::{Function, Literal, Span, is_constraint};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Element, Formula, Identity, Shape};
use crate::term::{CONS, Comparison, Kind, Sort, Term};

/// The library predicates that take the first way in which some arguments match, with the places of those. They are
/// defined for lists of values, where there is only one.
const FOR_VALUES: &[(&str, &[usize])] =
    &[("delete", &[0, 1]), ("subtract", &[0, 1]), ("union", &[0, 1]), ("intersection", &[0, 1]), ("subset", &[0, 1])];

fn numeric_comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "=:=" => Comparison::Equal,
        "=\\=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "=<" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}

fn term_comparison(name: &str) -> Option<Comparison> {
    numeric_comparison(name.strip_prefix('@')?).filter(|own| !matches!(own, Comparison::Equal | Comparison::Unequal))
}

/// Every number is an integer, since floats are refused.
fn sort(name: &str) -> Option<Sort> {
    Some(match name {
        "integer" | "number" | "rational" => Sort::Integer,
        "atom" => Sort::Atom,
        "string" => Sort::String,
        "atomic" => Sort::Atomic,
        "compound" => Sort::Compound,
        "callable" => Sort::Callable,
        _ => return None,
    })
}

impl Translator<'_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Node], node: Node, setting: Setting) -> Parsed<Formula> {
        if let Some(formula) = self.reserved(name, arguments, node, setting)? {
            return Ok(formula);
        }
        let predicate = self.terms.predicate(node.term);
        if let Some(own) = self.own(predicate, setting) {
            return Ok(self.atom_of(own, node.term, node.span));
        }
        let original = match setting.home {
            Home::Module(module) => self.meanings.library_import(self.terms, module, predicate),
            Home::Library | Home::QualifiedLibrary => None,
        };
        let name = &self.terms.name(original.unwrap_or(predicate)).to_owned();
        if let Some(formula) = self.built_in(name, arguments, node, setting)? {
            return Ok(formula);
        }
        if let Some(formula) = self.with_closure(name, arguments, node, setting)? {
            return Ok(formula);
        }
        self.by_library(name, arguments, node, setting)
    }

    /// The built-ins that no program can define otherwise.
    fn reserved(&mut self, name: &str, arguments: &[Node], node: Node, setting: Setting) -> Parsed<Option<Formula>> {
        let span = node.span;
        let formula = match (name, arguments) {
            ("true", []) => Formula::truth(span),
            ("false" | "fail", []) => Formula::falsity(span),
            ("!", []) => {
                self.refuse(span, "the cut", "make the clauses exclude each other with `\\+` or a comparison")?
            }
            ("{}", [_]) => self.refuse(span, "a rational constraint", "use integers, with `is`, `<` and `=<`")?,
            (_, [_, _]) if is_constraint(name) => {
                self.refuse(span, "a rational constraint", "use integers: `is`, `<` and `=<` wait for their variables")?
            }
            // A variable without a value is identical to nothing else.
            ("==", [_, _]) if self.has_unbound(node.term) => Formula::falsity(span),
            ("\\==", [_, _]) if self.has_unbound(node.term) => Formula::truth(span),
            ("=" | "==", &[left, right]) => {
                self.binders += usize::from(name == "=");
                self.with_anonymous(equation(left, right, span), node.term)
            }
            ("\\==" | "!=", &[left, right]) => self.with_anonymous(equation(left, right, span), node.term).negated(),
            ("\\=", &[left, right]) => {
                equation(left, right, span).exists(self.pattern_variables(node, setting)).negated()
            }
            ("is", &[result, expression]) => {
                self.binders += 1;
                let value = self.number(expression);
                let formula = value.map(|value| Formula::comparison(Comparison::Equal, result.term, value, span));
                self.or_refusal(formula, node)?
            }
            (_, &[left, right]) if let Some(comparison) = numeric_comparison(name) => {
                let values = self.number(left).and_then(|left| Ok((left, self.number(right)?)));
                self.or_refusal(values.map(|(left, right)| Formula::comparison(comparison, left, right, span)), node)?
            }
            (_, &[left, right]) if let Some(comparison) = term_comparison(name) => {
                self.test(Literal::Precede(comparison, left.term, right.term), node)
            }
            _ => return Ok(None),
        };
        Ok(Some(formula))
    }

    /// The variables that a `\=` is about for all their values. A query answers its variables, unless they start with `_`.
    fn pattern_variables(&self, goal: Node, setting: Setting) -> Vec<Term> {
        // A variable under `not` belongs to the rule.
        let locality = if setting.is_under_not { Locality::Nowhere } else { Locality::OtherBranches };
        let mut variables = self.local_variables(goal, locality);
        if self.genre == Genre::Query {
            variables.retain(|&variable| self.scope.variable(variable).is_some_and(|own| own.name.starts_with('_')));
        }
        variables
    }

    fn has_unbound_tail(&self, mut list: Term) -> bool {
        while let Some((CONS, &[_, rest])) = self.terms.shape(list) {
            list = rest;
        }
        self.is_unbound(list)
    }

    fn test(&self, test: Literal, goal: Node) -> Formula {
        self.with_anonymous(Formula::new(Shape::Test(test), goal.span), goal.term)
    }

    fn or_refusal(&mut self, formula: Parsed<Formula>, goal: Node) -> Parsed<Formula> {
        match formula {
            Ok(formula) => Ok(self.with_anonymous(formula, goal.term)),
            Err(mistake) => self.refusal(mistake),
        }
    }

    /// The built-ins that give way to the program's own predicate of the same name.
    fn built_in(&mut self, name: &str, arguments: &[Node], node: Node, setting: Setting) -> Parsed<Option<Formula>> {
        let span = node.span;
        let formula = match (name, arguments) {
            ("otherwise", []) => Formula::truth(span),
            ("float", [_]) => Formula::falsity(span),
            (_, &[term]) if let Some(sort) = sort(name) => match self.is_unbound(term.term) {
                true => Formula::falsity(span),
                false => self.test(Literal::OfSort(sort, term.term), node),
            },
            ("dif", [_, _]) if self.has_unbound(node.term) => Formula::truth(span),
            ("dif", &[left, right]) => equation(left, right, span).negated(),
            ("is_list", &[list]) if self.has_unbound_tail(list.term) => Formula::falsity(span),
            ("unify_with_occurs_check", [_, _]) => return self.reserved("=", arguments, node, setting),
            (_, &[goal]) if S_CASP_QUERIES.contains(&name) => self.body(goal, setting.deeper(span)?)?,
            ("tnot" | "not_exists", [_]) => self.negation_as_failure(arguments, node, setting)?,
            ("forall", &[condition, action]) => self.for_all(condition, action, node, setting)?,
            ("aggregate_all", &[function, goal, result]) => {
                self.aggregate_all(function, goal, result, node, setting)?
            }
            ("memberchk", &[item, list]) if !self.terms.is_ground(item.term) || self.has_unbound_tail(list.term) => {
                let instead = "it can stay where its item has no variable, or at the end of a negation; write member/2";
                self.refuse(span, "memberchk/2 on a variable, which hides a cut,", instead)?
            }
            ("between", &[_, high, _]) if matches!(atom_name(self.terms, high.term), Some("inf" | "infinite")) => self
                .refuse(
                    span,
                    "between/3 without an upper bound",
                    "define the numbers by recursion, or write `X >= Low`",
                )?,
            _ => return Ok(None),
        };
        Ok(Some(formula))
    }

    /// The goal without the cut of `memberchk` or `once`, for where only the existence of a solution matters.
    pub(super) fn without_cut(&mut self, goal: Node, setting: Setting) -> Node {
        let is_built_in = self.terms.shape(goal.term).is_some_and(|(name, _)| matches!(name, "memberchk" | "once"))
            && self.own(self.terms.predicate(goal.term), setting).is_none();
        match (self.terms.shape(goal.term), &self.phrase.arguments(self.terms, goal)[..]) {
            (Some(("once", _)), &[inner]) if is_built_in => inner,
            (Some(("memberchk", _)), &[item, list]) if is_built_in => {
                let member = self.terms.build("member", Kind::Name, &[item.term, list.term]);
                let lists = self.terms.build("lists", Kind::Name, &[]);
                Node::leaf(self.terms.build(":", Kind::Name, &[lists, member]), goal.span)
            }
            _ => goal,
        }
    }

    /// `\+ (Condition, \+ Action)`.
    fn for_all(&mut self, condition: Node, action: Node, whole: Node, setting: Setting) -> Parsed<Formula> {
        let setting = Setting { is_under_not: false, ..setting.deeper(whole.span)? };
        let binders = self.binders;
        let premise = self.body(condition, setting)?;
        self.binders = binders;
        let conclusion = self.negated_goals(&[action], action.span, setting)?;
        let failure = conclusion.exists(self.local_variables(action, Locality::OtherScopes)).negated();
        let counterexample = Formula::all(vec![premise, failure], whole.span);
        Ok(counterexample.exists(self.local_variables(whole, Locality::OtherScopes)).negated())
    }

    /// `count`, `sum(E)`, `max(E)` or `min(E)` over the solutions of a goal. The last two fail where there is none.
    fn aggregate_all(
        &mut self,
        function: Node,
        goal: Node,
        result: Node,
        whole: Node,
        setting: Setting,
    ) -> Parsed<Formula> {
        let span = whole.span;
        let one = Node::leaf(self.terms.integer(1), span);
        let (kind, weight) = match (self.terms.shape(function.term), &self.phrase.arguments(self.terms, function)[..]) {
            (Some(("count", _)), []) => (Function::Count, one),
            (Some(("sum", _)), &[weight]) => (Function::Sum, weight),
            (Some(("max", _)), &[weight]) => (Function::Max, weight),
            (Some(("min", _)), &[weight]) => (Function::Min, weight),
            _ => return self.refuse(span, "this form of aggregate_all/3", "its functions are count, sum, max and min"),
        };
        let weight = match self.number(weight) {
            Ok(weight) => weight,
            Err(mistake) => return self.refusal(mistake),
        };
        self.binders += 1;
        let inner = Span { end: goal.span.end, ..function.span };
        let both = self.terms.tuple(&[function.term, goal.term]);
        let local = self.local_variables(Node::leaf(both, inner), Locality::OtherScopes);
        let goal = self.body(goal, Setting { is_under_not: false, ..setting.deeper(span)? })?;
        // As a conjunct, even a disjunction shares its variables with the weight.
        let condition = Formula::new(Shape::And(vec![goal]), span).exists(local);
        let is_extreme = matches!(kind, Function::Max | Function::Min);
        let identity = if is_extreme { Identity::Tuple(vec![weight]) } else { Identity::Solution(weight) };
        let elements = vec![Element { identity, literal: None, condition }];
        let aggregate = Aggregate { function: kind, elements, guards: vec![(Comparison::Equal, result.term)], span };
        let mut parts = vec![Formula::new(Shape::Aggregate(aggregate), span)];
        if is_extreme {
            parts.push(Formula::new(Shape::Test(Literal::OfSort(Sort::Integer, result.term)), span));
        }
        Ok(self.with_anonymous(Formula::all(parts, span), result.term))
    }

    /// A predicate that the program does not define: the library's, or one that is refused, or one without rules.
    fn by_library(&mut self, name: &str, arguments: &[Node], node: Node, setting: Setting) -> Parsed<Formula> {
        let (span, arity) = (node.span, arguments.len());
        let plain = self.terms.functor(name, arity, Kind::Name);
        if library::has(self.terms, name, arity, self.budget)? {
            let mut compared = FOR_VALUES.iter().filter(|entry| entry.0 == name).flat_map(|entry| entry.1);
            if compared.any(|&place| self.is_pattern(arguments[place].term)) {
                return self.refuse(
                    span,
                    &format!("{name}/{arity} with a pattern"),
                    "write the recursion out, with `\\=`",
                );
            }
            let is_taken = self.meanings.own(self.terms, ModuleId::MAIN, plain).is_some();
            let is_plain = setting.home != Home::QualifiedLibrary && !is_taken;
            let predicate = if is_plain { plain } else { library::qualified(self.terms, name, arity) };
            return Ok(self.atom_of(predicate, node.term, span));
        }
        let module = if let Home::Module(module) = setting.home { module } else { ModuleId::MAIN };
        let is_provided = provided::has_predicate(name, arity)
            || setting.home == Home::QualifiedLibrary
            || self.meanings.library_import(self.terms, module, self.terms.predicate(node.term)).is_some();
        if is_provided || matches!((name, arity), (":" | ":-" | "-->" | "^", 2)) {
            return self.refuse(span, &format!("the built-in {name}/{arity}"), provided::advice(name));
        }
        if let Some(library) = self.meanings.unknown_library(module, plain) {
            let message =
                format!("{name}/{arity} has no rule, and may come from library({library}), which is not supported");
            return self.refusal(Mistake::with_help(span, message, provided::advice(name)));
        }
        if let Some(span) = self.meanings.open_initialization(module) {
            return self.refusal(initialization::may_change(&format!("{name}/{arity}"), span));
        }
        Ok(self.atom_of(plain, node.term, span))
    }
}

fn equation(left: Node, right: Node, span: Span) -> Formula {
    Formula::comparison(Comparison::Equal, left.term, right.term, span)
}
