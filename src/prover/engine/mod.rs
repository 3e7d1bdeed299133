//! The engines, behind the one `interface`.
//!
//! | file | decides a case by |
//! | --- | --- |
//! | `rewriter` | rewriting s-goals, with no module |
//! | `tactic` | a search over Splits in the module |
//! | `sat` | the SAT solver on the module |
//! | `certain` | writing out why the tables found it certain |

mod certain;
mod choice;
mod interface;
mod rewriter;
mod sat;
mod tactic;

pub(super) use certain::Certain;
pub(super) use choice::engine_for;
pub(super) use interface::{Brief, Decide, Decision, Effort, Need, Proof, Target, Valuation, Workload};
pub(super) use rewriter::Rewriter;
pub(super) use sat::GLANCE_CONFLICTS;
