//! Regular programs: those in which, after a finite prefix, each moment adds the same slice of rule instances.
//!
//! `guess` finds the clocks, and `restating` has each rule speak of one moment and those just before it. Neither needs
//! to be right. `survey` then finds the atoms that can be true at any moment, and `draft` instantiates the rules at a
//! parameter that ranges over many moments, as the checker would. Whatever does not come out alike for all of them
//! either cuts the `calendar` into more classes, or shows that the program is irregular. So a `system` that has been
//! built is exact: its endless paths are the stable models.

mod assemble;
mod calendar;
mod clocked;
mod draft;
mod flat;
mod grounder;
mod guess;
mod irregular;
mod layout;
mod moments;
mod plan;
mod preamble;
mod recognise;
mod restating;
mod safety;
mod statics;
mod store;
mod survey;
mod system;

pub(crate) use assemble::{Question, Target};
pub(crate) use calendar::{Calendar, Line as TimeAxis, lcm};
pub(crate) use clocked::Clocked;
pub(crate) use irregular::{Irregular, Irregularity};
pub(crate) use layout::Scope;
pub(crate) use recognise::{Candidate, Regular};
pub(crate) use system::{Slice, SliceId, System, Variable, never, without_clock};
