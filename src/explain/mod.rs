//! Proofs and countermodels for people: traces of derivations, trees by cases, and their renderings.

mod account;
mod answer;
mod dot;
mod general;
mod html;
mod latex;
mod outline;
mod trace;
mod tree;
mod verdict;
mod why;
mod why_not;
mod wording;

pub(crate) use dot::{dependency_dot, tree_dot};
pub(crate) use html::{Exhibit, html};
pub(crate) use latex::latex;
pub(crate) use outline::outline;
pub(crate) use trace::{Trace, Tracer};
pub(crate) use tree::{Node, Tree};
pub(crate) use verdict::{why_incomplete, why_models_extend};
