//! Supports, counter-supports and the function CounterSupp, as section 6 of the paper defines them.
//!
//! | in the paper | here |
//! | --- | --- |
//! | the rules of the module P_k that SLD resolution can use for A | [`RelevantModule`] |
//! | a support for A | [`RelevantModule::supports`] lists them; the search needs only `uncontradicted_support` |
//! | a ground counter-support for A, and the ground version of CounterSupp | [`GroundCounterSupports`] |
//! | a generalized counter-support | [`CounterSupport`] |
//! | CounterSupp | [`CounterSupp`] |

mod catalogue;
mod counter_supp;
mod ground_counter;
mod reduct;
mod relevant;

pub(crate) use catalogue::Catalogue;
pub(crate) use counter_supp::{CounterSupp, CounterSupport, Shares};
pub(crate) use ground_counter::{GroundCounterSupports, Progress, Prospect};
pub(crate) use reduct::{Blocker, Unfounded};
pub(crate) use relevant::{AtomSet, Extent, Reach, RelevantModule};
