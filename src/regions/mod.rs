//! Sets of terms that a pattern and some conditions describe, and proofs about them.
//!
//! Unions of regions are closed under intersection, difference and projection. `omega` decides linear conditions, and
//! `sample` all the others. `certify` finds the steps that prove a lemma, with `witness` for what must exist. Nothing
//! here is trusted. A number or a case distinction that grows too large ends the work with `Stop::Effort`.

mod certify;
mod difference;
mod hints;
mod merge;
mod moves;
mod normal;
mod omega;
mod project;
mod ranges;
mod region;
mod sample;
mod witness;

pub(crate) use certify::Certifier;
pub(crate) use difference::{covers, partition, subtract};
pub(crate) use hints::{Hints, Instances, Statement};
pub(crate) use merge::{merged, over_all_terms};
pub(crate) use ranges::Ranges;
pub(crate) use region::Region;
