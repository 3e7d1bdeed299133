//! clingo's incremental programs, as ordinary rules whose stable models are those of all finite horizons.
//!
//! The parameter of a part becomes a variable that ranges over the steps. `driver` has the rules by which the steps go
//! on or stop, and `sight` keeps each rule from seeing what only a later step derives, by the `stamps` of the predicates.

mod driver;
mod parts;
mod seen;
mod sight;
mod stamps;

pub(super) use parts::{Mode, Part, Parts};

use self::driver::Driver;
use self::seen::Seen;
use self::sight::Sight;
use super::diagnostic::{Mistake, Parsed};
use super::loader::Loader;
use crate::budget::Limit;
use crate::program::Incremental;

impl Loader<'_> {
    /// Adds the rules that have been held back, once all the statements have been read.
    pub(super) fn add_parts(&mut self) -> Result<(), Limit> {
        self.add_incremental_rules().or_else(|mistake| self.report(mistake))
    }

    fn add_incremental_rules(&mut self) -> Parsed<()> {
        let Parts { inclusion, first_timed_part, held, .. } = std::mem::take(&mut self.parts);
        let Some((statement, span)) = inclusion else {
            return first_timed_part.map_or(Ok(()), |span| {
                let instead = "add that line, or make the parameter a variable of its rules";
                Err(Mistake::unsupported(span, "this program part without `#include <incmode>.`", instead))
            });
        };
        let driver = driver::add(&mut self.loaded, statement, span)?;
        let mut rules: Vec<_> = held.into_iter().map(|it| it.staged(&mut self.loaded.terms, driver.step)).collect();
        let stamps = stamps::find(&self.loaded, driver.query, &rules, self.budget)?;
        let mut sight = Sight::new(&stamps);
        for rule in &mut rules {
            self.budget.spend(rule.written.body.size())?;
            sight.confine(&mut self.loaded.terms, rule);
        }
        let mut rules: Vec<_> = rules.into_iter().map(|rule| rule.written).collect();
        for (predicate, seen) in sight.seen {
            let seen = Seen { predicate, seen, statement, span };
            rules.extend(match stamps[&predicate] {
                Some(stamp) => seen.by_stamp(&mut self.loaded, stamp),
                None => seen.by_record(&mut self.loaded, driver.step),
            });
        }
        for rule in rules {
            self.add_rule(rule).or_else(|mistake| self.report(mistake))?;
        }
        let places = stamps.iter().filter_map(|(&predicate, stamp)| Some((predicate, stamp.as_ref()?.place))).collect();
        let Driver { step, query, next } = driver;
        self.loaded.program.incremental = Some(Incremental { step, query, next, places });
        Ok(())
    }
}
