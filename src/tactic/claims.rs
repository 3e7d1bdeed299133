//! Makes an argument from a tree of Splits, or from a fact, and from the ledger of the tables.
//!
//! A claim gets its number when it is first cited, and is written in that order, so each is written once.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::{Argument, Branch, Claim, ClaimId, Distinction, Ending, Ground};
use super::node::{Basis, End, Node, NodeId};
use super::tree::{Block, Tree};
use crate::ground::{Atom, Fact, Lit, Module, Premise, Reliance, TableId, Tables};
use crate::program::{Context, Label, Literal, RuleId, Stop};
use crate::term::Term;

/// What a claim is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Node(NodeId),
    Fact(Fact),
    /// An atom that this table rules out, or else the lack of a fact.
    Absent(Term, Option<TableId>),
    Builtin(Literal),
}

/// Why a claim holds, before its premises have numbers.
struct Reasons {
    ground: Ground,
    premises: Vec<Key>,
}

impl Reasons {
    fn without_premises(ground: Ground) -> Self {
        Self { ground, premises: Vec::new() }
    }
}

struct Writer<'a> {
    tables: &'a Tables,
    module: &'a Module,
    nodes: &'a [Node],
    ids: FxHashMap<Key, ClaimId>,
    /// The key of each claim, including those that are not written yet.
    keys: Vec<Key>,
    /// The tables that rely on no true atom, however indirectly.
    pure: FxHashSet<TableId>,
}

impl Argument {
    /// For a goal that the tables found certain. They must be recording.
    pub fn from_fact(cx: &mut Context, tables: &Tables, fact: Fact) -> Result<Self, Stop> {
        let module = Module::default();
        let mut writer = Writer::new(tables, &module, &[]);
        let root = Branch { splits: Vec::new(), ending: Ending::Goal(writer.id(Key::Fact(fact))) };
        Ok(Self { claims: writer.claims(cx)?, root })
    }

    pub fn from_tree(cx: &mut Context, tables: &Tables, tree: &Tree) -> Result<Self, Stop> {
        let mut writer = Writer::new(tables, tree.module, &tree.nodes);
        let root = writer.branch(&tree.root);
        Ok(Self { claims: writer.claims(cx)?, root })
    }
}

impl<'a> Writer<'a> {
    fn new(tables: &'a Tables, module: &'a Module, nodes: &'a [Node]) -> Self {
        Self { tables, module, nodes, ids: FxHashMap::default(), keys: Vec::new(), pure: FxHashSet::default() }
    }

    fn id(&mut self, key: Key) -> ClaimId {
        *self.ids.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    fn branch(&mut self, block: &Block) -> Branch {
        let mut splits = Vec::new();
        for split in &block.splits {
            let first = self.id(Key::Node(split.first));
            let inner = self.branch(&split.branch);
            let second = self.id(Key::Node(split.second));
            splits.push(Distinction { first, inner, second });
        }
        let mut id = |node| self.id(Key::Node(node));
        let ending = match block.end {
            End::Goal(node) => Ending::Goal(id(node)),
            End::Denial(node) => Ending::Denial(id(node)),
            End::Clash(truth, falsity) => Ending::Clash(id(truth), id(falsity)),
        };
        Branch { splits, ending }
    }

    /// The claims that have been cited, and those that they cite in turn.
    fn claims(&mut self, cx: &mut Context) -> Result<Vec<Claim>, Stop> {
        let mut claims = Vec::new();
        while let Some(&key) = self.keys.get(claims.len()) {
            cx.budget.spend(4)?;
            let Reasons { ground, premises } = self.reasons(cx, key)?;
            let premises = premises.into_iter().map(|premise| self.id(premise)).collect();
            let time = if let Key::Node(id) = key { id + 1 } else { 0 };
            claims.push(Claim { literal: self.literal(key), ground, premises, time });
        }
        Ok(claims)
    }

    fn literal(&self, key: Key) -> Option<Literal> {
        Some(match key {
            Key::Node(id) => {
                let literal = self.nodes[id as usize].literal?;
                Literal::signed(self.module.atom(literal.atom()), literal.is_positive())
            }
            Key::Fact(fact) => Literal::Positive(fact.atom),
            Key::Absent(atom, _) => Literal::Negative(atom),
            Key::Builtin(literal) => literal,
        })
    }

    fn reasons(&mut self, cx: &mut Context, key: Key) -> Result<Reasons, Stop> {
        Ok(match key {
            Key::Node(id) => {
                let node = &self.nodes[id as usize];
                match (node.basis, node.literal) {
                    (Basis::Rule(number), _) => self.resolved(cx, number as usize, &node.children),
                    (Basis::Failure, Some(literal)) => self.failed(cx, literal.atom(), &node.children)?,
                    _ => Reasons::without_premises(Ground::Hypothesis),
                }
            }
            Key::Fact(fact) => self.certain(cx, fact),
            Key::Absent(_, table) => {
                self.failure(cx, Vec::new(), Vec::new(), Vec::from_iter(table.map(Reliance::Table)))?
            }
            Key::Builtin(_) => Reasons::without_premises(Ground::Evaluation),
        })
    }

    fn certain(&self, cx: &mut Context, fact: Fact) -> Reasons {
        let Some(reason) = self.tables.reason(cx, fact) else {
            let label = cx.program.label_of_fact(fact.atom).unwrap_or_default();
            return Reasons::without_premises(Ground::Rule(label, Vec::new()));
        };
        rule_instance(cx, reason.rule, reason.values, &reason.premises, |_| None)
    }

    /// For the head of the module's instance with this number.
    fn resolved(&self, cx: &mut Context, number: usize, children: &[NodeId]) -> Reasons {
        let instance = &self.module.instances[number];
        let record = &self.module.records[number];
        let by_literal: FxHashMap<_, _> =
            children.iter().filter_map(|&child| Some((self.nodes[child as usize].literal?, child))).collect();
        let node_of = |literal: Literal| {
            let atom = self.module.number(literal.atom()?)?;
            by_literal.get(&Lit::new(atom, matches!(literal, Literal::Positive(_)))).copied()
        };
        let mut reasons = rule_instance(cx, instance.rule, record.values.to_vec(), &record.premises, node_of);
        // The other children are elements, or the negations of the other head atoms.
        reasons.premises.extend(children.iter().skip(instance.body.len()).copied().map(Key::Node));
        reasons
    }

    /// For an atom of the module whose instances the children block.
    fn failed(&mut self, cx: &Context, atom: Atom, children: &[NodeId]) -> Result<Reasons, Stop> {
        // The one instance of a threshold has many children.
        let instances = self.module.rules_for(atom).iter().cycle().take(children.len());
        let labels = instances.map(|instance| cx.program.rule(instance.rule).label).collect();
        let blockers = children.iter().copied().map(Key::Node).collect();
        self.failure(cx, labels, blockers, self.module.reliances[atom.index()].clone())
    }

    /// Adds to the blockers the true atoms that the reliances lead to, and finds the tables on the way.
    fn failure(
        &mut self,
        cx: &Context,
        labels: Vec<Label>,
        blockers: Vec<Key>,
        mut reliances: Vec<Reliance>,
    ) -> Result<Reasons, Stop> {
        let mut premises = blockers;
        let mut tables = BTreeSet::new();
        let mut true_atoms = FxHashSet::default();
        while let Some(reliance) = reliances.pop() {
            cx.budget.tick()?;
            match reliance {
                Reliance::Fact(fact) => {
                    if true_atoms.insert(fact.atom) {
                        premises.push(Key::Fact(fact));
                    }
                }
                Reliance::Table(id) => {
                    if self.tables.is_informative(cx, id) && tables.insert(id) && !self.pure.contains(&id) {
                        reliances.extend(self.tables.reliances(id));
                    }
                }
            }
        }
        if true_atoms.is_empty() {
            self.pure.extend(&tables);
        }
        let (pure, conditional) = tables.into_iter().partition(|id| self.pure.contains(id));
        Ok(Reasons { ground: Ground::Failure { labels, pure, conditional }, premises })
    }
}

/// A rule instance with a premise for each body literal. `open` gives the node of one that the tables did not settle.
fn rule_instance(
    cx: &mut Context,
    rule: RuleId,
    values: Vec<Term>,
    settled: &[Premise],
    open: impl Fn(Literal) -> Option<NodeId>,
) -> Reasons {
    let rule = cx.program.rule(rule);
    let by_place: FxHashMap<_, _> = settled.iter().map(|premise| (premise.place, premise.reliance)).collect();
    let mut premises = Vec::new();
    for (place, literal) in (0..).zip(&rule.body) {
        let literal = literal.map(|term| cx.terms.instantiate(term, &values));
        if let Some(node) = open(literal) {
            premises.push(Key::Node(node));
            continue;
        }
        match (literal, by_place.get(&place)) {
            (Literal::Value { .. }, _) => {}
            (Literal::Threshold { .. }, _) => {
                for premise in settled.iter().rev() {
                    if let Reliance::Fact(element) = premise.reliance {
                        premises.push(Key::Fact(element));
                    }
                }
            }
            (Literal::Positive(_), Some(&Reliance::Fact(fact))) => premises.push(Key::Fact(fact)),
            (Literal::Negative(atom), Some(&Reliance::Table(table))) => premises.push(Key::Absent(atom, Some(table))),
            (Literal::Negative(atom), _) => premises.push(Key::Absent(atom, None)),
            _ => premises.push(Key::Builtin(literal)),
        }
    }
    Reasons { ground: Ground::Rule(rule.label, values), premises }
}
