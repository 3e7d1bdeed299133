//! What can be told about a program without instantiating it. Every test here is a sufficient condition.

mod classes;
mod dependencies;
mod exclusive;
mod fdnc;
mod finiteness;
mod integers;
mod measure;
mod ranges;
mod rule_graph;
mod sources;

pub(crate) use classes::{Class, Classes};
pub(crate) use dependencies::{Component, Dependencies, Sign, calls};
pub(crate) use exclusive::is_excluded_by_rules;
pub(crate) use measure::{Descent, Scale};
pub(crate) use ranges::{Argument, Interval, ranges};
pub(crate) use sources::sources;
