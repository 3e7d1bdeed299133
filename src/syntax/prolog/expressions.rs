//! Which variables in arithmetic can be given an expression such as `1 + 2`. All others are numbers.
//!
//! Terms that a call, a head or an equation can unify are put in one *class*, and so are their arguments under the same
//! symbol. That covers every way in which a term can reach a variable, and some ways in which it cannot.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Budget, Limit};
use crate::program::{Literal, Program, Rule, RuleId};
use crate::term::{Comparison, Functor, Kind, Operator, Term, Terms, View, other_function};

type ClassId = u32;
/// The class of all atoms.
const ATOMS: ClassId = 0;

#[derive(Clone, Default)]
struct Class {
    /// Itself, unless it has been merged into another.
    leader: ClassId,
    has_number: bool,
    /// Whether it has a constant that is neither a number nor among `symbols`.
    has_name: bool,
    /// Its function symbols, and its constants that arithmetic gives a value.
    symbols: SmallVec<[Functor; 2]>,
}

#[derive(Clone)]
pub(crate) struct Flows {
    classes: Vec<Class>,
    /// For a leader and one of its symbols: the class of the first argument. Those of the others follow it.
    arguments: FxHashMap<(ClassId, Functor), ClassId>,
    /// Each literal `N is X`, by rule and place, with the class of X.
    evaluations: Vec<(RuleId, usize, ClassId)>,
}

fn is_function(terms: &Terms, functor: Functor) -> bool {
    let name = terms.name(functor);
    let arity = terms.arity(functor);
    terms.kind(functor) == Kind::Name
        && (Operator::from_prolog(name, arity).is_some() || other_function(name, arity).is_some())
}

fn evaluated(literal: Literal) -> Option<Term> {
    if let Literal::Compute { operator: Operator::Identity, left, .. } = literal { Some(left) } else { None }
}

impl Flows {
    /// Lets the arithmetic that an expression can reach evaluate it, for the posed query. `kept` has the flows of the
    /// program's own rules from one query to the next.
    pub(in crate::syntax) fn admit_expressions(
        kept: &mut Option<Self>,
        terms: &Terms,
        program: &mut Program,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut literals = program.rules().flat_map(|(_, rule)| &rule.body);
        if !literals.any(|&literal| evaluated(literal).is_some()) {
            return Ok(());
        }
        drop(literals);
        let constants = program.universe.constants().iter().filter_map(|&constant| terms.functor_of(constant));
        let mut symbols = program.universe.functions().iter().copied().chain(constants);
        if !symbols.any(|symbol| is_function(terms, symbol)) {
            return Ok(());
        }
        let mut flows = match kept {
            Some(flows) => flows.clone(),
            None => kept.insert(Self::of_program(terms, program, budget)?).clone(),
        };
        for (id, rule) in program.query_rules() {
            flows.add_rule(terms, id, rule, budget)?;
        }
        let expressions = flows.expressions(terms, budget)?;
        for (rule, place, class) in std::mem::take(&mut flows.evaluations) {
            if expressions.contains(&flows.leader(class)) {
                program.evaluate_expressions(rule, place);
            }
        }
        Ok(())
    }

    fn of_program(terms: &Terms, program: &Program, budget: &Budget) -> Result<Self, Limit> {
        let mut flows =
            Self { classes: vec![Class::default()], arguments: FxHashMap::default(), evaluations: Vec::new() };
        for &fact in program.predicates().flat_map(|(_, predicate)| predicate.facts.rows()) {
            flows.add_term(terms, fact, ATOMS, 0, budget)?;
        }
        for (id, rule) in program.own_rules() {
            flows.add_rule(terms, id, rule, budget)?;
        }
        Ok(flows)
    }

    /// Makes this many classes, and gives the first.
    fn new_classes(&mut self, count: usize) -> ClassId {
        let first = self.classes.len() as ClassId;
        self.classes.extend((first..).take(count).map(|leader| Class { leader, ..Class::default() }));
        first
    }

    fn leader(&mut self, mut class: ClassId) -> ClassId {
        while self.classes[class as usize].leader != class {
            let above = self.classes[self.classes[class as usize].leader as usize].leader;
            self.classes[class as usize].leader = above;
            class = above;
        }
        class
    }

    fn add_rule(&mut self, terms: &Terms, id: RuleId, rule: &Rule, budget: &Budget) -> Result<(), Limit> {
        let variables = self.new_classes(rule.variables.len());
        for atom in rule.heads.iter().copied().chain(rule.body.iter().filter_map(|literal| literal.atom())) {
            self.add_term(terms, atom, ATOMS, variables, budget)?;
        }
        for (place, &literal) in rule.body.iter().enumerate() {
            match literal {
                Literal::Compare(Comparison::Equal, left, right) => {
                    let class = self.new_classes(1);
                    self.add_term(terms, left, class, variables, budget)?;
                    self.add_term(terms, right, class, variables, budget)?;
                }
                Literal::Compute { result: value, .. }
                | Literal::Range { value, .. }
                | Literal::Value { value, .. } => {
                    let class = self.new_classes(1);
                    self.classes[class as usize].has_number = true;
                    self.add_term(terms, value, class, variables, budget)?;
                }
                _ => {}
            }
            // The key of an aggregate passes values to its elements.
            if let Some(aggregate) = literal.aggregate() {
                let key = self.first_argument(terms, ATOMS, aggregate.elements);
                self.add_term(terms, aggregate.key, key, variables, budget)?;
            }
            if let Some(operand) = evaluated(literal) {
                let class = self.new_classes(1);
                self.add_term(terms, operand, class, variables, budget)?;
                self.evaluations.push((id, place, class));
            }
        }
        Ok(())
    }

    /// Puts a term in a class. `variables` is the class of its rule's first variable.
    fn add_term(
        &mut self,
        terms: &Terms,
        root: Term,
        class: ClassId,
        variables: ClassId,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut stack = vec![(root, class)];
        let mut seen = FxHashSet::default();
        while let Some((term, class)) = stack.pop() {
            budget.tick()?;
            let class = self.leader(class);
            match terms.view(term) {
                View::Integer(_) => self.classes[class as usize].has_number = true,
                View::Apply(..) if terms.is_fraction(term) => self.classes[class as usize].has_number = true,
                View::Variable(number) | View::Parameter(number) => {
                    self.merge(terms, class, variables + number, budget)?
                }
                View::Apply(functor, []) if !is_function(terms, functor) => {
                    self.classes[class as usize].has_name = true
                }
                View::Apply(functor, arguments) if terms.weight(term) < 16 || seen.insert((term, class)) => {
                    stack.extend(arguments.iter().copied().zip(self.first_argument(terms, class, functor)..));
                }
                View::Apply(..) => {}
            }
        }
        Ok(())
    }

    fn first_argument(&mut self, terms: &Terms, leader: ClassId, functor: Functor) -> ClassId {
        if let Some(&first) = self.arguments.get(&(leader, functor)) {
            return first;
        }
        let first = self.new_classes(terms.arity(functor));
        self.classes[leader as usize].symbols.push(functor);
        self.arguments.insert((leader, functor), first);
        first
    }

    fn merge(&mut self, terms: &Terms, first: ClassId, second: ClassId, budget: &Budget) -> Result<(), Limit> {
        let mut pairs = vec![(first, second)];
        while let Some((first, second)) = pairs.pop() {
            let mut both = [self.leader(first), self.leader(second)];
            both.sort_by_key(|&class| self.classes[class as usize].symbols.len());
            let [small, large] = both;
            if small == large {
                continue;
            }
            let merged =
                std::mem::replace(&mut self.classes[small as usize], Class { leader: large, ..Class::default() });
            self.classes[large as usize].has_number |= merged.has_number;
            self.classes[large as usize].has_name |= merged.has_name;
            for functor in merged.symbols {
                budget.tick()?;
                let Some(moved) = self.arguments.remove(&(small, functor)) else { continue };
                if let Some(&other) = self.arguments.get(&(large, functor)) {
                    pairs.extend((moved..).zip(other..).take(terms.arity(functor)));
                } else {
                    self.classes[large as usize].symbols.push(functor);
                    self.arguments.insert((large, functor), moved);
                }
            }
        }
        Ok(())
    }

    /// The leaders of the classes with a function whose arguments can all have a value. A pair such as `a-1` has none.
    fn expressions(&mut self, terms: &Terms, budget: &Budget) -> Result<FxHashSet<ClassId>, Limit> {
        let mut candidates: Vec<_> =
            self.arguments.iter().map(|(&(class, functor), &first)| (first, functor, class)).collect();
        candidates.retain(|&(_, functor, class)| class != ATOMS && is_function(terms, functor));
        // Arguments mostly have later classes than their terms, so few passes are needed.
        candidates.sort_unstable_by(|left, right| right.cmp(left));
        let mut found = FxHashSet::default();
        loop {
            let before = found.len();
            for &(first, functor, class) in &candidates {
                budget.tick()?;
                let has_value = |argument| {
                    let leader = self.leader(argument);
                    let class = &self.classes[leader as usize];
                    let is_free = !class.has_name && class.symbols.is_empty();
                    class.has_number || is_free || found.contains(&leader)
                };
                if (first..).take(terms.arity(functor)).all(has_value) {
                    found.insert(class);
                }
            }
            if found.len() == before {
                return Ok(found);
            }
        }
    }
}
