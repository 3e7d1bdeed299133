//! Proofs and countermodels for people: traces of derivations, trees by cases, and their renderings.

mod account;
mod answer;
mod dot;
mod general;
mod html;
mod invariant;
mod latex;
mod outline;
mod timeline;
mod trace;
mod tree;
mod verdict;
mod why;
mod why_not;
mod wording;

pub(crate) use dot::{dependency_dot, tree_dot};
pub(crate) use html::{Exhibit, html};
pub(crate) use invariant::invariant_lines;
pub(crate) use latex::latex;
pub(crate) use outline::outline;
pub(crate) use timeline::{Row, timeline_rows};
pub(crate) use trace::{Trace, Tracer};
pub(crate) use tree::{Node, Tree};
pub(crate) use verdict::{why_incomplete, why_models_extend};
