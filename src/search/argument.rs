//! A tree of cases over the program's own atoms and rules, down to what the tables settled.
//! Derivations and explanations are both written from it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::splits::{Block, Tree};
use super::state::{Basis, End, NodeId};
use crate::ground::{Fact, Premise, Reliance, TableId, Tables};
use crate::program::{Context, Label, Literal, RuleId, Stop};
use crate::term::Term;

pub(crate) type ClaimId = usize;

/// Why a literal holds in a case.
#[derive(Clone, Debug)]
pub(crate) enum Ground {
    Hypothesis,
    /// A built-in that is true.
    Evaluation,
    /// An instance of a rule. Its premises are the literals of its body, or the elements that count, and then the
    /// negations of its other head atoms.
    Rule(Label, Vec<Term>),
    /// Nothing supports the atom. Its premises are what blocks each open instance, and `labels` has their rules. After
    /// those come the true atoms for which the tables left other instances out. It needs some `pure`
    /// tables, which hold outright, and some that are `conditional` on those atoms.
    Failure {
        labels: Vec<Label>,
        pure: Vec<TableId>,
        conditional: Vec<TableId>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    /// `None` where a denial fires.
    pub literal: Option<Literal>,
    pub ground: Ground,
    pub premises: Vec<ClaimId>,
    /// 0 for what the tables settled. Otherwise claims are ordered by it, and hold from their time on in their case.
    pub time: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// The hypothesis of the first case, its proof, and the opposite hypothesis, under which the rest goes on.
    pub splits: Vec<(ClaimId, Branch, ClaimId)>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    /// The query's atom is true.
    Goal(ClaimId),
    Denial(ClaimId),
    /// An atom and its negation.
    Clash(ClaimId, ClaimId),
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub claims: Vec<Claim>,
    pub root: Branch,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Node(NodeId),
    Fact(Fact),
    Absent(Term, Option<TableId>),
    Builtin(Literal),
}

struct Writer<'a> {
    tree: Option<&'a Tree<'a>>,
    tables: &'a Tables,
    ids: FxHashMap<Key, ClaimId>,
    /// The key of each claim, including those that are not written yet.
    keys: Vec<Key>,
    /// The tables that rely on no true atom, however indirectly.
    pure: FxHashSet<TableId>,
}

impl Argument {
    /// For a goal that the tables found certain. They must be recording.
    pub fn from_fact(cx: &mut Context, tables: &Tables, fact: Fact) -> Result<Self, Stop> {
        let mut writer =
            Writer { tree: None, tables, ids: FxHashMap::default(), keys: Vec::new(), pure: FxHashSet::default() };
        let root = Branch { splits: Vec::new(), ending: Ending::Goal(writer.id(Key::Fact(fact))) };
        Ok(Self { claims: writer.claims(cx)?, root })
    }

    pub fn from_tree(cx: &mut Context, tables: &Tables, tree: &Tree) -> Result<Self, Stop> {
        let mut writer = Writer {
            tree: Some(tree),
            tables,
            ids: FxHashMap::default(),
            keys: Vec::new(),
            pure: FxHashSet::default(),
        };
        let root = writer.branch(&tree.root);
        Ok(Self { claims: writer.claims(cx)?, root })
    }
}

impl Tree<'_> {
    /// Whether it shows that the module has no stable model at all.
    pub fn is_refutation(&self, hypotheses: usize) -> bool {
        let mut blocks = vec![&self.root];
        while let Some(block) = blocks.pop() {
            if matches!(block.end, End::Goal(_)) {
                return false;
            }
            blocks.extend(block.splits.iter().map(|split| &split.branch));
        }
        hypotheses == 0
    }
}

impl Writer<'_> {
    fn id(&mut self, key: Key) -> ClaimId {
        *self.ids.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    fn branch(&mut self, block: &Block) -> Branch {
        let splits = block
            .splits
            .iter()
            .map(|split| {
                (self.id(Key::Node(split.first)), self.branch(&split.branch), self.id(Key::Node(split.second)))
            })
            .collect();
        let mut id = |node| self.id(Key::Node(node));
        let ending = match block.end {
            End::Goal(node) => Ending::Goal(id(node)),
            End::Denial(node) => Ending::Denial(id(node)),
            End::Clash(truth, falsity) => Ending::Clash(id(truth), id(falsity)),
        };
        Branch { splits, ending }
    }

    fn claims(&mut self, cx: &mut Context) -> Result<Vec<Claim>, Stop> {
        let mut claims = Vec::new();
        while let Some(&key) = self.keys.get(claims.len()) {
            cx.budget.spend(4)?;
            let (literal, (ground, premises), time) = match (key, self.tree) {
                (Key::Node(id), Some(tree)) => {
                    let literal = tree.state.nodes[id as usize].literal;
                    let signed = (literal != 0).then(|| Literal::signed(tree.state.module.atom(literal), literal > 0));
                    (signed, self.node(cx, tree, id)?, id + 1)
                }
                (Key::Fact(fact), _) => (Some(Literal::Positive(fact.atom)), self.fact(cx, fact), 0),
                (Key::Absent(atom, table), _) => (
                    Some(Literal::Negative(atom)),
                    self.failure(cx, Vec::new(), Vec::new(), Vec::from_iter(table.map(Reliance::Table)))?,
                    0,
                ),
                (Key::Builtin(literal), _) => (Some(literal), (Ground::Evaluation, Vec::new()), 0),
                (Key::Node(_), None) => (None, (Ground::Hypothesis, Vec::new()), 0),
            };
            claims.push(Claim {
                literal,
                ground,
                premises: premises.into_iter().map(|key| self.id(key)).collect(),
                time,
            });
        }
        Ok(claims)
    }

    fn fact(&self, cx: &mut Context, fact: Fact) -> (Ground, Vec<Key>) {
        match self.tables.reason(cx, fact) {
            Some((rule, values, premises)) => instance(cx, rule, values, &premises, |_| None),
            None => (Ground::Rule(cx.program.label_of_fact(fact.atom).unwrap_or_default(), Vec::new()), Vec::new()),
        }
    }

    fn node(&mut self, cx: &mut Context, tree: &Tree, id: NodeId) -> Result<(Ground, Vec<Key>), Stop> {
        let (module, node) = (tree.state.module, &tree.state.nodes[id as usize]);
        let children = node.children.iter().map(|&child| Key::Node(child));
        Ok(match node.basis {
            Basis::Hypothesis => (Ground::Hypothesis, Vec::new()),
            Basis::Rule(number) => {
                let (own, record) = (&module.instances[number as usize], &module.records[number as usize]);
                let open: FxHashMap<_, _> =
                    node.children.iter().map(|&child| (tree.state.nodes[child as usize].literal, child)).collect();
                let find = |literal: Literal| {
                    let atom = module.number(literal.atom()?)?;
                    open.get(&if matches!(literal, Literal::Positive(_)) { atom } else { -atom }).copied()
                };
                let (ground, mut premises) = instance(cx, own.rule, record.values.to_vec(), &record.premises, find);
                premises.extend(children.skip(own.body.len()));
                (ground, premises)
            }
            Basis::Failure => {
                let instances = module.rules_for(-node.literal).iter().cycle().take(node.children.len());
                let labels = instances.map(|instance| cx.program.rule(instance.rule).label).collect();
                self.failure(cx, labels, children.collect(), module.reliances[-node.literal as usize - 1].clone())?
            }
        })
    }

    /// Adds to the blockers the true atoms that the reliances lead to, and finds the tables on the way.
    fn failure(
        &mut self,
        cx: &Context,
        labels: Vec<Label>,
        mut premises: Vec<Key>,
        mut stack: Vec<Reliance>,
    ) -> Result<(Ground, Vec<Key>), Stop> {
        let (mut tables, mut facts, blockers) = (BTreeSet::new(), FxHashSet::default(), premises.len());
        while let Some(reliance) = stack.pop() {
            cx.budget.tick()?;
            match reliance {
                Reliance::Fact(fact) => premises.extend(facts.insert(fact.atom).then_some(Key::Fact(fact))),
                Reliance::Table(id)
                    if self.tables.is_informative(cx, id) && tables.insert(id) && !self.pure.contains(&id) =>
                {
                    stack.extend(self.tables.reliances(id));
                }
                Reliance::Table(_) => {}
            }
        }
        if premises.len() == blockers {
            self.pure.extend(&tables);
        }
        let (pure, conditional): (Vec<_>, Vec<_>) = tables.into_iter().partition(|id| self.pure.contains(id));
        Ok((Ground::Failure { labels, pure, conditional }, premises))
    }
}

/// A rule instance with the key of each body literal. `open` gives the node of a literal that the tables did not settle.
fn instance(
    cx: &mut Context,
    rule: RuleId,
    values: Vec<Term>,
    settled: &[Premise],
    open: impl Fn(Literal) -> Option<NodeId>,
) -> (Ground, Vec<Key>) {
    let (rule, mut keys) = (cx.program.rule(rule), Vec::new());
    let by_place: FxHashMap<_, _> = settled.iter().copied().collect();
    for (place, literal) in (0..).zip(&rule.body) {
        let literal = literal.map(|term| cx.terms.instantiate(term, &values));
        match (literal, open(literal), by_place.get(&place)) {
            (Literal::Value { .. }, ..) => {}
            (Literal::Threshold { .. }, ..) => {
                keys.extend(settled.iter().rev().filter_map(|premise| {
                    if let Reliance::Fact(fact) = premise.1 { Some(Key::Fact(fact)) } else { None }
                }));
            }
            (_, Some(node), _) => keys.push(Key::Node(node)),
            (Literal::Positive(_), _, Some(&Reliance::Fact(fact))) => keys.push(Key::Fact(fact)),
            (Literal::Negative(atom), _, Some(&Reliance::Table(table))) => keys.push(Key::Absent(atom, Some(table))),
            (Literal::Negative(atom), ..) => keys.push(Key::Absent(atom, None)),
            _ => keys.push(Key::Builtin(literal)),
        }
    }
    (Ground::Rule(rule.label, values), keys)
}
