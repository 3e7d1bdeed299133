//! The records that `--json` prints. Their fields, once released, stay; docs/commands.md lists them.

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::{Answer, Instance, Membership, Model, Options, Outcome, Term, Verdict};

/// A value that appears as its text.
pub struct Text<T>(pub T);

impl<T: std::fmt::Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// Names with values, which appear as an object in this order.
struct Object<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

struct Bindings<'a>(&'a [(String, String)]);

impl Serialize for Bindings<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
pub struct AnswerRecord<'a> {
    bindings: Bindings<'a>,
    except: Vec<Bindings<'a>>,
    #[serde(rename = "where", skip_serializing_if = "<[_]>::is_empty")]
    conditions: &'a [String],
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    cut_short: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<ModelRecord<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    invariant: Option<&'a [String]>,
}

impl<'a> AnswerRecord<'a> {
    pub fn new(answer: &'a Answer, trace: Option<Vec<String>>, explanation: Option<Vec<String>>) -> Self {
        Self {
            bindings: Bindings(answer.bindings()),
            except: answer.exceptions().map(Bindings).collect(),
            conditions: answer.conditions(),
            cut_short: answer.is_cut_short(),
            model: answer.model().map(ModelRecord::new),
            trace,
            invariant: answer.invariant().filter(|_| explanation.is_some()),
            explanation,
        }
    }
}

#[derive(Serialize)]
pub struct ModelRecord<'a> {
    #[serde(rename = "true")]
    true_atoms: Vec<Text<&'a Term>>,
    #[serde(rename = "false")]
    false_atoms: Vec<Text<&'a Term>>,
    whole: bool,
    #[serde(skip_serializing_if = "str::is_empty")]
    instance: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    timeline: Option<TimelineRecord<'a>>,
}

#[derive(Serialize)]
struct TimelineRecord<'a> {
    steps: Vec<Vec<Text<&'a Term>>>,
    #[serde(rename = "loop")]
    loop_step: Option<usize>,
}

impl<'a> ModelRecord<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            true_atoms: model.true_atoms().iter().map(Text).collect(),
            false_atoms: model.false_atoms().iter().map(Text).collect(),
            whole: model.is_whole(),
            instance: model.instance(),
            timeline: model.timeline().map(|timeline| TimelineRecord {
                steps: timeline.steps().map(|atoms| atoms.iter().map(Text).collect()).collect(),
                loop_step: timeline.loop_step(),
            }),
        }
    }
}

#[derive(Serialize)]
pub struct CostRecord<'a> {
    cost: &'a [i64],
    optimal: bool,
}

impl<'a> CostRecord<'a> {
    fn new(outcome: &'a Outcome) -> Option<Self> {
        outcome.cost.as_deref().map(|cost| Self { cost, optimal: outcome.optimal })
    }
}

#[derive(Serialize)]
pub struct QueryRecord<'a> {
    query: &'a str,
    verdict: Text<Verdict>,
    complete: bool,
    vacuous: bool,
    engine: Text<crate::Engine>,
    /// They are kept as text, which is far smaller than the answers themselves.
    answers: &'a [Box<RawValue>],
    #[serde(skip_serializing_if = "Option::is_none")]
    countermodels: Option<Vec<ModelRecord<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extension: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    false_in_all: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    indefinite: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    explanation: Vec<String>,
    #[serde(flatten)]
    cost: Option<CostRecord<'a>>,
    /// Those of all the answers together.
    #[serde(skip_serializing_if = "Option::is_none")]
    invariant: Option<&'a [String]>,
}

impl<'a> QueryRecord<'a> {
    pub fn new(
        query: &'a str,
        options: &Options,
        outcome: &'a Outcome,
        answers: &'a [Box<RawValue>],
        explanation: Vec<String>,
        invariant: Option<&'a [String]>,
    ) -> Self {
        let is_no = outcome.verdict == Verdict::No;
        Self {
            query,
            verdict: Text(outcome.verdict),
            complete: outcome.complete,
            vacuous: outcome.vacuous,
            engine: Text(outcome.engine),
            answers,
            countermodels: is_no.then(|| outcome.countermodels.iter().map(ModelRecord::new).collect()),
            extension: outcome.extension.as_deref().filter(|_| is_no || options.credulous),
            false_in_all: outcome.false_in_all,
            reason: outcome.reason.as_deref(),
            indefinite: &outcome.indefinite,
            hint: outcome.hint.as_deref(),
            explanation,
            cost: CostRecord::new(outcome),
            invariant,
        }
    }
}

/// For a query that has a mistake.
#[derive(Serialize)]
pub struct ErrorRecord<'a> {
    pub query: &'a str,
    pub error: &'a str,
}

/// For a command that a limit has kept from its work.
#[derive(Serialize)]
pub struct LimitRecord<'a> {
    query: Option<&'a str>,
    verdict: Text<Verdict>,
    complete: bool,
    vacuous: bool,
    answers: [(); 0],
    reason: Text<crate::Limit>,
}

impl<'a> LimitRecord<'a> {
    pub fn new(query: Option<&'a str>, limit: crate::Limit) -> Self {
        Self {
            query,
            verdict: Text(Verdict::Unknown),
            complete: false,
            vacuous: false,
            answers: [],
            reason: Text(limit),
        }
    }
}

#[derive(Serialize)]
pub struct CheckRecord<'a> {
    pub query: Option<&'a str>,
    pub verdict: Text<Verdict>,
    pub claims: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum ConsistencyRecord<'a> {
    Yes {
        model: Option<ModelRecord<'a>>,
        extension: Option<&'a str>,
        #[serde(flatten)]
        cost: Option<CostRecord<'a>>,
    },
    No {
        kernel: Vec<InstanceRecord<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        invariant: Option<&'a [String]>,
    },
    Unknown {
        reason: Option<&'a str>,
    },
}

impl<'a> ConsistencyRecord<'a> {
    pub fn new(outcome: &'a Outcome) -> Self {
        match outcome.verdict {
            Verdict::Yes => Self::Yes {
                model: outcome.model.as_ref().map(ModelRecord::new),
                extension: outcome.extension.as_deref(),
                cost: CostRecord::new(outcome),
            },
            Verdict::No => Self::No {
                kernel: outcome.kernel.iter().map(InstanceRecord::new).collect(),
                invariant: outcome.invariant.as_deref(),
            },
            Verdict::Unknown => Self::Unknown { reason: outcome.reason.as_deref() },
        }
    }
}

#[derive(Serialize)]
pub struct InstanceRecord<'a> {
    instance: &'a str,
    at: &'a str,
}

impl<'a> InstanceRecord<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance: &instance.text, at: &instance.place }
    }
}

#[derive(Serialize)]
pub struct ModuleRecord<'a> {
    pub module: usize,
    pub atom: String,
    pub added: Vec<InstanceRecord<'a>>,
    pub models: Vec<Vec<String>>,
    pub more_models: bool,
    pub closed: bool,
}

#[derive(Serialize)]
pub struct AnalysisRecord<'a> {
    classes: Object<&'a str, MembershipRecord<'a>>,
    predicates: Object<&'a str, Object<&'a str, MembershipRecord<'a>>>,
    meaning: &'a [String],
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    clocks: &'a [String],
}

#[derive(Serialize)]
struct MembershipRecord<'a> {
    shown: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rules: Option<&'a [String]>,
}

impl<'a> AnalysisRecord<'a> {
    pub fn new(analysis: &'a crate::Analysis) -> Self {
        let entry = |membership: &'a Membership| {
            let why = membership.obstacle.as_deref();
            (
                membership.class,
                MembershipRecord { shown: why.is_none(), why, rules: why.map(|_| &membership.rules[..]) },
            )
        };
        let table = |memberships: &'a [Membership]| Object(memberships.iter().map(entry).collect());
        let predicates = analysis.predicates.iter().map(|(name, memberships)| (name.as_str(), table(memberships)));
        Self {
            classes: table(&analysis.classes),
            predicates: Object(predicates.collect()),
            meaning: &analysis.meaning,
            clocks: &analysis.clocks,
        }
    }
}

#[derive(Serialize)]
pub struct TestRecord<'a> {
    pub query: &'a str,
    pub at: &'a str,
    pub passed: bool,
    pub differences: &'a [String],
}
