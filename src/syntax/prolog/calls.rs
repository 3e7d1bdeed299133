//! What a goal that is no control construct calls. In this order, it is a reserved built-in, the program's own
//! predicate, another built-in, a predicate of the library, something that is refused, or a predicate without rules.

use super::closures::Traversal;
use super::constraints::IN_DOMAIN;
use super::counting::Count;
use super::meanings::ModuleId;
use super::operators::S_CASP_QUERIES;
use super::phrase::Node;
use super::shapes::with_predicate;
use super::translator::{Home, Setting, Translator};
use super::{initialization, library, provided};
use crate::program::Span;
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::Formula;
use crate::term::{Functor, Kind, Term};

/// The library predicates that take the first way in which some arguments match, with the places of those. They are
/// defined for lists of values, where there is only one.
const FOR_VALUES: &[(&str, &[usize])] =
    &[("delete", &[0, 1]), ("subtract", &[0, 1]), ("union", &[0, 1]), ("intersection", &[0, 1]), ("subset", &[0, 1])];

pub(super) enum Call {
    Plain(Formula),
    Meta(MetaCall),
}

/// A built-in with goals that are yet to be translated.
pub(super) enum MetaCall {
    /// `? Goal` of s(CASP), and its kin.
    Query(Node),
    Negation(Node),
    ForAll {
        condition: Node,
        action: Node,
    },
    Count(Count),
    /// The goal that `call` puts together.
    Closure(Node),
    Phrase {
        body: Node,
        lists: (Term, Term),
    },
    Traversal(Traversal),
}

impl Translator<'_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Node], node: Node, setting: Setting) -> Parsed<Call> {
        if let Some(formula) = self.reserved(name, arguments, node, setting)? {
            return Ok(Call::Plain(formula));
        }
        let predicate = self.terms.predicate(node.term);
        if let Some(defined) = self.program_predicate(predicate, setting) {
            return Ok(Call::Plain(self.atom_of(defined, node.term, node.span)));
        }
        let original = match setting.home {
            Home::Module(module) => self.meanings.library_import(self.terms, module, predicate),
            Home::Library | Home::QualifiedLibrary => None,
        };
        let name = &self.terms.name(original.unwrap_or(predicate)).to_owned();
        if let Some(formula) = self.built_in(name, arguments, node, setting)? {
            return Ok(Call::Plain(formula));
        }
        if let Some(call) = self.with_goals(name, arguments, node.span)? {
            return Ok(call);
        }
        Ok(Call::Plain(self.by_library(name, arguments, node, setting)?))
    }

    /// The built-ins that are passed a goal or a closure.
    fn with_goals(&mut self, name: &str, arguments: &[Node], span: Span) -> Parsed<Option<Call>> {
        let [first, others @ ..] = arguments else { return Ok(None) };
        let others: Vec<_> = others.iter().map(|argument| argument.term).collect();
        let call = match (name, arguments.len()) {
            (_, 1) if S_CASP_QUERIES.contains(&name) => MetaCall::Query(*first),
            ("tnot" | "not_exists", 1) => MetaCall::Negation(*first),
            ("forall", 2) => MetaCall::ForAll { condition: *first, action: arguments[1] },
            ("aggregate_all", 3) => match self.count(*first, arguments[1], arguments[2], span) {
                Ok(count) => MetaCall::Count(count),
                Err(mistake) => return Ok(Some(Call::Plain(self.refusal(mistake)?))),
            },
            ("ins", 2) if self.meanings.has_finite_domains => {
                let closure = Node::leaf(self.terms.build(IN_DOMAIN, Kind::Name, &others), span);
                MetaCall::Traversal(self.traversal("maplist", closure, vec![first.term], span))
            }
            ("all_different" | "all_distinct", 1) if self.meanings.has_finite_domains => {
                let is_set = library::qualified(self.terms, "is_set", 1);
                let goal = self.terms.apply(is_set, &[first.term]);
                return Ok(Some(Call::Plain(self.atom_of(is_set, goal, span))));
            }
            ("call", _) => MetaCall::Closure(self.extended(*first, &others, span)?),
            ("phrase", 2 | 3) => {
                let rest = others.get(1).copied().unwrap_or_else(|| self.terms.list(&[], None));
                MetaCall::Phrase { body: *first, lists: (others[0], rest) }
            }
            ("include" | "exclude", 3) | ("partition", 4) if self.is_pattern(first.term) => {
                let instead = "write the recursion out, with `\\+`";
                return Ok(Some(Call::Plain(self.refuse(span, &format!("{name} with a pattern"), instead)?)));
            }
            ("maplist", 2..=7) | ("foldl", 4..=7) | ("include" | "exclude", 3) | ("partition", 4) => {
                MetaCall::Traversal(self.traversal(name, *first, others, span))
            }
            _ => return Ok(None),
        };
        Ok(Some(Call::Meta(call)))
    }

    /// A predicate that the program does not define: the library's, or one that is refused, or one without rules.
    fn by_library(&mut self, name: &str, arguments: &[Node], node: Node, setting: Setting) -> Parsed<Formula> {
        let span = node.span;
        let arity = arguments.len();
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
            let is_taken = self.meanings.resolve(self.terms, ModuleId::MAIN, plain).is_some();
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

    /// An atom of the program's own predicate, or of one that has no rule.
    pub fn atom(&mut self, atom: Term, span: Span, setting: Setting) -> Formula {
        let predicate = self.terms.predicate(atom);
        let predicate = self.program_predicate(predicate, setting).unwrap_or(predicate);
        self.atom_of(predicate, atom, span)
    }

    /// The predicate over the arguments of the goal.
    fn atom_of(&mut self, predicate: Functor, goal: Term, span: Span) -> Formula {
        self.binders += 1;
        let atom = with_predicate(self.terms, predicate, goal);
        self.with_anonymous(Formula::atom(atom, span), goal)
    }

    /// The goal without the cut of `memberchk` or `once`, for where only the existence of a solution matters.
    pub(super) fn without_cut(&mut self, goal: Node, setting: Setting) -> Node {
        let is_built_in = self.terms.shape(goal.term).is_some_and(|(name, _)| matches!(name, "memberchk" | "once"))
            && self.program_predicate(self.terms.predicate(goal.term), setting).is_none();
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
}
