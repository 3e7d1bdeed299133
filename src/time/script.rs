//! The lines of a section over time, with formulas over atoms and the steps that need no rule of the program.

use rustc_hash::FxHashMap;

use crate::program::{Context, Stop};
use crate::proof::{ClauseId, ClauseLiteral, Line, TimeLine};
use crate::regular::never;
use crate::stable::{Definition, Exclusion, Numbering, choose};
use crate::term::{Term, Terms};

/// One that has been proved.
#[derive(Clone)]
pub(super) struct Clause {
    pub id: ClauseId,
    pub literals: Vec<ClauseLiteral>,
}

/// The value of a range's parameter, where there is one to give a value to.
pub(super) type Binding = Option<(u32, Term)>;

pub(super) struct Script {
    pub numbering: Numbering,
    pub lines: Vec<Line>,
    /// The clause of one literal that is always true.
    truth: Clause,
}

/// A step of a proof that was to follow does not. That is a bug, and leaves the query open.
pub(super) fn gap(what: &str) -> Stop {
    tracing::error!("a proof over time has a gap: {what}");
    debug_assert!(false, "a proof over time has a gap: {what}");
    Stop::Effort
}

impl Script {
    pub fn new(terms: &mut Terms) -> Self {
        let (mut numbering, mut lines) = (Numbering::default(), Vec::new());
        let never = never(terms);
        let truth = Clause { literals: vec![!numbering.atom(never, &mut lines)], id: numbering.next_clause() };
        lines.push(Line::Unfounded(truth.id, truth.literals.clone(), vec![never]));
        Self { numbering, lines, truth }
    }

    pub fn atom(&mut self, atom: Term, truth: bool) -> ClauseLiteral {
        let literal = self.numbering.atom(atom, &mut self.lines);
        if truth { literal } else { !literal }
    }

    pub fn all(&mut self, parts: Vec<ClauseLiteral>) -> ClauseLiteral {
        if parts.is_empty() { self.truth.literals[0] } else { self.numbering.gate(parts, &mut self.lines) }
    }

    pub fn any(&mut self, parts: Vec<ClauseLiteral>) -> ClauseLiteral {
        !self.all(parts.into_iter().map(|part| !part).collect())
    }

    /// Adds the line that proves a clause.
    pub fn add(
        &mut self,
        literals: Vec<ClauseLiteral>,
        line: impl FnOnce(ClauseId, Vec<ClauseLiteral>) -> Line,
    ) -> Clause {
        let id = self.numbering.next_clause();
        self.lines.push(line(id, literals.clone()));
        Clause { id, literals }
    }

    /// The literal where a parameter has a value. Its gates nest only a few deep.
    pub fn at_value(
        &mut self,
        cx: &mut Context,
        literal: ClauseLiteral,
        (range, value): (u32, Term),
    ) -> Result<ClauseLiteral, Stop> {
        cx.budget.spend(4)?;
        let image = match self.numbering.definition(literal).clone() {
            Definition::Atom(atom) => self.atom(cx.terms.at_value(atom, range, value).ok_or(Stop::Effort)?, true),
            Definition::Gate(parts) => {
                let parts =
                    parts.iter().map(|&part| self.at_value(cx, part, (range, value))).collect::<Result<_, _>>()?;
                self.all(parts)
            }
        };
        Ok(if literal.is_positive() { image } else { !image })
    }

    pub fn instance(&mut self, cx: &mut Context, clause: &Clause, binding: Binding) -> Result<Clause, Stop> {
        let Some((range, value)) = binding.filter(|&(range, value)| value.as_ranged() != Some((range, 0))) else {
            return Ok(clause.clone());
        };
        let literals =
            clause.literals.iter().map(|&it| self.at_value(cx, it, (range, value))).collect::<Result<_, _>>()?;
        let source = clause.id;
        Ok(self.add(literals, |id, clause| Line::Time(TimeLine::Instance { id, clause, source, range, value })))
    }

    /// Proves a clause that follows from some others and from the definitions of their gates.
    pub fn derive(&mut self, cx: &Context, goal: Vec<ClauseLiteral>, premises: &[Clause]) -> Result<Clause, Stop> {
        let mut given: Vec<_> =
            premises.iter().chain([&self.truth]).map(|it| (Some(it.id), it.literals.clone())).collect();
        let mut numbers = FxHashMap::default();
        let mut stack: Vec<_> =
            given.iter().flat_map(|it| &it.1).chain(&goal).map(|&it| if it.is_positive() { it } else { !it }).collect();
        let mut variables = Vec::new();
        while let Some(variable) = stack.pop() {
            cx.budget.spend(4)?;
            if *numbers.entry(variable).or_insert(variables.len()) < variables.len() {
                continue;
            }
            variables.push(variable);
            if let Definition::Gate(parts) = self.numbering.definition(variable) {
                stack.extend(parts.iter().map(|&it| if it.is_positive() { it } else { !it }));
                given.extend(parts.iter().map(|&part| (None, vec![!variable, part])));
                given.push((None, parts.iter().map(|&part| !part).chain([variable]).collect()));
            }
        }
        let falsity = |&literal: &ClauseLiteral| {
            if literal.is_positive() { (numbers[&literal], false) } else { (numbers[&!literal], true) }
        };
        let mut excluded: Vec<Vec<_>> = given.iter().map(|it| it.1.iter().map(falsity).collect()).collect();
        excluded.extend(goal.iter().map(|&literal| vec![falsity(&!literal)]));
        let Err(refutation) = choose(variables.len(), &excluded, cx.budget)? else {
            return Err(gap("a clause does not follow"));
        };
        // Each clause that rests on the goal being false gets the goal's literals.
        let mut ids = Vec::new();
        for exclusion in refutation {
            ids.push(match exclusion {
                Exclusion::Given(place) => given
                    .get(place)
                    .map(|(id, literals)| id.unwrap_or_else(|| self.add(literals.clone(), Line::Gate).id)),
                Exclusion::Derived(values, earlier) => {
                    let literals = values
                        .into_iter()
                        .map(|(number, value)| if value { !variables[number] } else { variables[number] });
                    let earlier = earlier.into_iter().filter_map(|place| ids[place]).collect();
                    Some(
                        self.add(literals.chain(goal.iter().copied()).collect(), |id, clause| {
                            Line::Clause(id, clause, earlier)
                        })
                        .id,
                    )
                }
            });
        }
        Ok(self.add(goal, |id, clause| Line::Clause(id, clause, Vec::from_iter(ids.pop().flatten()))))
    }
}
