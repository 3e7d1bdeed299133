//! Proves lemmas, and has the checker take each step at once.
//!
//! It looks for values that satisfy the first open branch. If there are some, it makes a move that excludes them. A
//! branch without values is closed by arithmetic.

use rustc_hash::FxHashMap;

use super::hints::Hints;
use super::moves::{Done, Search};
use super::omega::{Origin, Refutation};
use super::sample::{Examined, examine, stop};
use crate::program::{Context, Stop};
use crate::proof::{Lemma, LemmaId, LemmaStep, Lemmas, Line, Method};

#[derive(Default)]
pub(crate) struct Certifier {
    lemmas: Lemmas,
    statements: FxHashMap<LemmaId, Lemma>,
    last_id: LemmaId,
    pub lines: Vec<Line>,
    /// For each open branch, what has been done on it that its conditions do not show.
    done: Vec<Vec<Done>>,
}

impl Certifier {
    pub fn new_id(&mut self) -> LemmaId {
        self.last_id += 1;
        self.last_id
    }

    /// Forgets all its lemmas, after a proof has been broken off.
    pub fn abandon(&mut self) {
        *self = Self { last_id: self.last_id, ..Self::default() };
    }

    /// Proves some lemmas together.
    pub fn prove(&mut self, cx: &mut Context, group: Vec<(LemmaId, Lemma, Hints)>, method: Method) -> Result<(), Stop> {
        let mut hints = Vec::new();
        for (id, lemma, own) in group {
            self.state(cx, id, lemma)?;
            hints.push((id, own));
        }
        let first_id = hints.iter().map(|(id, _)| *id).min().unwrap_or_default();
        self.begin(cx, method)?;
        while let Some(branch) = self.lemmas.open.last().cloned() {
            let (id, hints) = &hints[branch.lemma];
            let done = self.done.last().cloned().unwrap_or_default();
            let search =
                Search { statements: &self.statements, id: *id, first_id, hints, branch: &branch, done: &done, method };
            let next = match search.evident_move(cx) {
                Some(next) => next,
                None => match examine(cx, &branch)? {
                    Examined::Refuted(refutation, origins) => {
                        self.refute(cx, &refutation, &origins, FxHashMap::default())?;
                        continue;
                    }
                    Examined::Divided(step) => (vec![step], None),
                    Examined::Satisfied(valuation) => search.next_move(cx, &valuation)?.ok_or_else(|| {
                        tracing::debug!("no step closes a branch of lemma {id}: {:?}", branch.conditions);
                        Stop::Effort
                    })?,
                },
            };
            if let Some(done) = self.done.last_mut() {
                done.extend(next.1);
            }
            next.0.into_iter().try_for_each(|step| self.take(cx, step))?;
        }
        Ok(())
    }

    fn state(&mut self, cx: &mut Context, id: LemmaId, lemma: Lemma) -> Result<(), Stop> {
        self.lemmas.state(cx, id, &lemma).map_err(stop)?;
        self.lines.push(Line::Lemma(id, lemma.clone()));
        self.statements.insert(id, lemma);
        Ok(())
    }

    fn begin(&mut self, cx: &mut Context, method: Method) -> Result<(), Stop> {
        self.lemmas.begin(cx, method).map_err(stop)?;
        self.lines.push(Line::Prove(method));
        self.done = vec![Vec::new(); self.lemmas.open.len()];
        Ok(())
    }

    fn take(&mut self, cx: &mut Context, step: LemmaStep) -> Result<(), Stop> {
        self.lemmas.step(cx, &step).map_err(stop)?;
        self.lines.push(Line::LemmaStep(step));
        let done = self.done.pop().unwrap_or_default();
        self.done.resize(self.lemmas.open.len(), done);
        Ok(())
    }

    fn next_place(&self) -> usize {
        self.lemmas.open.last().map_or(0, |branch| branch.conditions.len())
    }

    /// Closes the first branch. `places` has the rows that are on it already, by their origins.
    fn refute(
        &mut self,
        cx: &mut Context,
        refutation: &Refutation,
        origins: &[Origin],
        mut places: FxHashMap<usize, usize>,
    ) -> Result<(), Stop> {
        for plane in &refutation.planes {
            let row = self.derive(cx, plane.row, origins, &mut places)?;
            let side = self.next_place();
            self.take(cx, LemmaStep::Open(row))?;
            places.extend([(plane.on, side), (plane.beyond, side)]);
            self.refute(cx, &plane.refutation, origins, places.clone())?;
        }
        self.derive(cx, refutation.contradiction, origins, &mut places).map(drop)
    }

    /// Puts a row on the branch, after those that it comes from, and gives its place.
    fn derive(
        &mut self,
        cx: &mut Context,
        row: usize,
        origins: &[Origin],
        places: &mut FxHashMap<usize, usize>,
    ) -> Result<usize, Stop> {
        let mut stack = vec![row];
        while let Some(&next) = stack.last() {
            match &origins[next] {
                _ if places.contains_key(&next) => _ = stack.pop(),
                Origin::Given(place) => _ = places.insert(next, *place),
                Origin::Assumed => return Err(Stop::Effort),
                Origin::Sum(multiples) => match multiples.iter().find(|(_, part)| !places.contains_key(part)) {
                    Some(&(_, missing)) => stack.push(missing),
                    None => {
                        let multiples = multiples.iter().map(|(factor, part)| (factor.clone(), places[part])).collect();
                        places.insert(next, self.next_place());
                        self.take(cx, LemmaStep::Sum(multiples))?;
                    }
                },
            }
        }
        Ok(places[&row])
    }
}
