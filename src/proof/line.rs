//! The lines of a proof, and the reasons for which one is rejected.

use super::lemma::{Lemma, LemmaId, LemmaStep, Method};
use super::propositions::{ClauseId, ClauseLiteral, Proposition};
use super::time_line::TimeLine;
use crate::calculus::{Inference, Misstep, Step};
use crate::program::{Cost, Dialect, Label, Order, Stop};
use crate::term::Term;

/// One line. Its terms have parameters for unknowns, and only those of tables, exceptions and lemmas have variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    Query {
        dialect: Dialect,
        open_universe: bool,
        text: String,
    },
    /// Right after the query: its claims are about the models that are no worse than this.
    Cost(Vec<Cost>),
    /// The atoms of such a model, and one atom of each auxiliary predicate that they have in full.
    Model(Vec<Term>, Vec<Term>),
    /// No smaller model of its reduct has the first atoms and lacks the others.
    Smaller(Vec<Term>, Vec<Term>),
    /// Starts a derivation for these values of the query's variables.
    Derivation(Vec<Term>),
    Step(Step),
    Certificate,
    /// The order of a rule's body for calls of the head atom at `place` that bind the arguments in `bound`.
    Order {
        rule: Label,
        place: u32,
        bound: u32,
        order: Order,
    },
    /// A call, and atoms that cover its true instances.
    Table(Term, Vec<Term>),
    /// Checks the tables listed since the last check.
    Closed,
    /// An instance of a rule whose body is known to be true.
    Fact(Label, Vec<Term>),
    Atom(Proposition, Term),
    And(Proposition, Vec<ClauseLiteral>),
    Gate(ClauseId, Vec<ClauseLiteral>),
    Rule(ClauseId, Vec<ClauseLiteral>, Label, Vec<Term>),
    Unfounded(ClauseId, Vec<ClauseLiteral>, Vec<Term>),
    Clause(ClauseId, Vec<ClauseLiteral>, Vec<ClauseId>),
    Forget(Vec<ClauseId>),
    /// The query holds for these values, as a fact or by a clause.
    Holds(Vec<Term>, Option<ClauseId>),
    /// The query holds for these values if it does for each shape that the parameter can have.
    Shapes(Vec<Term>, Term),
    /// Instances that the next answer leaves out.
    Except(Vec<Term>),
    /// Values of the free variables, and a ground instance of them that no exception covers.
    Answer(Vec<Term>, Option<Vec<Term>>),
    Lemma(LemmaId, Lemma),
    /// Begins the proof of the lemmas that have been stated.
    Prove(Method),
    LemmaStep(LemmaStep),
    /// The answer that a lemma amounts to, and values of its variables at which its conditions hold.
    Claim(LemmaId, Vec<Term>),
    Time(TimeLine),
}

impl Line {
    /// The atom that it brings into an argument. Only so can an atom matter that neither the query nor a denial
    /// reaches.
    pub fn new_atom(&self) -> Option<Term> {
        match self {
            Self::Atom(_, atom) => Some(*atom),
            Self::Step(Step { inference: Inference::Split(literal), .. }) => literal.atom(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Reason {
    #[error(transparent)]
    Misstep(#[from] Misstep),
    #[error("this step cannot stand here")]
    OutOfPlace,
    #[error("the program cannot be read as this version of the format has it: {0}")]
    BadProgram(String),
    #[error("the atom depends on a clause that is not supported")]
    Refused,
    #[error("the query does not fit the program: {0}")]
    BadQuery(String),
    #[error("the proof answers another query")]
    OtherQuery,
    #[error("the proof is for the {0} universe")]
    OtherUniverse(&'static str),
    #[error("the number of values is not that of the query's variables")]
    ValueCount,
    #[error("the order does not list each literal of the rule once")]
    BadOrder,
    #[error("a table misses an atom that rule {0} could give")]
    NotClosed(Label),
    #[error("variable {0} is not defined, or is defined out of turn")]
    BadVariable(i32),
    #[error("there is no clause {0}")]
    NoClause(ClauseId),
    #[error("the clause does not follow")]
    DoesNotFollow,
    #[error("the rule instance does not give this")]
    RuleDoesNotApply,
    #[error("no atom of the set is true where the clause is false")]
    NothingToSupport,
    #[error("the set is not unfounded: rule {0} could support it")]
    Supported(Label),
    #[error("the universe has all the integers, so no list of shapes covers it")]
    NoShapes,
    #[error("the query is not shown for these values")]
    NotShown,
    #[error("some instances of the answer are neither proved nor excepted")]
    Uncovered,
    #[error("an answer with exceptions or conditions needs a ground instance that they leave")]
    NoWitness,
    #[error("the proof ends in the middle of a derivation, or without the answer that it leads to")]
    Unfinished,
    #[error("the proof makes no claim")]
    NoClaim,
    #[error("there is no lemma {0}")]
    NoLemma(LemmaId),
    #[error("a lemma has been stated, and its proof is not finished")]
    OpenBranch,
    #[error("the step does not fit the condition, alternative or case that it names")]
    WrongCondition,
    #[error("the values do not fit the lemma's variables")]
    WrongValues,
    #[error("a lemma can have no parameter, and no variable that is not yet in use")]
    BadUnknown,
    #[error("the lemma is not established, and its first premise is no atom that is derived earlier")]
    NotEarlier,
    #[error("a factor is 0 or turns an inequality the wrong way, or the sum is too long")]
    WrongFactor,
    #[error("the universe may not have that number")]
    NoSuchNumber,
    #[error("these are not distinct elements of the aggregate, with weights that it can add up")]
    WrongElements,
    #[error("the lemma is not in the form of an answer to the query")]
    NoAnswer,
    #[error("the rule cannot be restated in this way")]
    NotRestated,
    #[error("the range is empty or outside the universe, or its number is in use")]
    BadRange,
    #[error("the term does not lie in the range that this needs")]
    OutOfRange,
    #[error("the step does not hold alike for all the values in a range")]
    NotUniform,
    #[error("rule {0} could give an atom whose clock is no moment")]
    NoMoment(Label),
    #[error("some moment is in none of the pieces")]
    NotCovered,
    #[error("there is no such witness, or its number is in use")]
    BadWitness,
    #[error("the proof is about the optimal models, and all are asked about")]
    NoObjective,
    #[error("the priorities do not descend")]
    BadPriorities,
    #[error("the model has a cost at a priority that the proof leaves out")]
    OtherPriority,
    #[error("an atom of the model is not ground")]
    NotGround,
    #[error("the model is not seen to satisfy rule {0}")]
    NotSatisfied(Label),
    #[error("the model is not shown to be minimal")]
    NotMinimal,
    #[error("the instance has an atom or a gate without a variable")]
    NoInstance,
}

impl From<Stop> for Reason {
    fn from(stop: Stop) -> Self {
        Self::Misstep(stop.into())
    }
}
