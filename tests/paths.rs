//! Programs over unbounded time against their graphs of states, which are found by brute force, on seeded random
//! programs. A program that fails is shrunk.

mod common;

use common::{Random, load, options, proved, seeds};
use skepsis::{Engine, Verdict};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];
const STATES: u8 = 1 << NAMES.len();

/// A set of the atoms of one moment.
type State = u8;

#[derive(Clone, Copy, Default)]
struct Condition {
    on: State,
    off: State,
}

#[derive(Clone, Copy)]
struct Rule {
    /// A disjunction, or a choice.
    head: State,
    is_choice: bool,
    now: Condition,
    /// A rule that has one does not apply at the first moment.
    before: Option<Condition>,
    /// Atoms of which at most one is true now.
    at_most_one: State,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spelling {
    Integers,
    Numerals,
    /// The plan must end where `a` holds.
    Incremental,
}

fn members(set: State) -> impl Iterator<Item = &'static str> {
    NAMES.into_iter().enumerate().filter(move |(place, _)| set >> place & 1 == 1).map(|(_, name)| name)
}

fn random_set(random: &mut Random, most: usize) -> State {
    (0..random.below(most + 1)).fold(0, |set, _| set | 1 << random.below(NAMES.len()))
}

impl Condition {
    fn random(random: &mut Random) -> Self {
        Self { on: random_set(random, 1), off: random_set(random, 1) }
    }

    fn holds(self, state: State) -> bool {
        self.on & !state == 0 && self.off & state == 0
    }

    fn text(self, time: &str) -> String {
        let on = members(self.on).map(|name| format!(", {name}({time})"));
        on.chain(members(self.off).map(|name| format!(", not {name}({time})"))).collect()
    }
}

impl Rule {
    fn random(random: &mut Random) -> Self {
        let head = if random.below(6) == 0 { 0 } else { 1 << random.below(NAMES.len()) | random_set(random, 1) };
        Self {
            head,
            is_choice: head != 0 && random.below(3) == 0,
            now: Condition::random(random),
            before: (random.below(4) > 0).then(|| Condition::random(random)),
            at_most_one: if random.below(6) == 0 { random_set(random, 4) } else { 0 },
        }
    }

    /// Whether the reduct by `state` is satisfied by a subset of that.
    fn is_satisfied(self, before: Option<State>, state: State, subset: State) -> bool {
        let applies = self.before.is_none_or(|condition| before.is_some_and(|before| condition.holds(before)))
            && self.now.holds(state)
            && self.now.on & !subset == 0
            && (self.at_most_one & state).count_ones() <= 1;
        !applies || if self.is_choice { self.head & state & !subset == 0 } else { self.head & subset != 0 }
    }

    fn text(self, spelling: Spelling) -> String {
        let (part, guard, before, now) = match (spelling, self.before) {
            (Spelling::Incremental, None) => ("#program check(t). ", "#true", "", "t"),
            (Spelling::Incremental, Some(_)) => ("#program step(t). ", "#true", "t-1", "t"),
            (_, None) => ("", "time(T)", "", "T"),
            (Spelling::Integers, Some(_)) => ("", "time(T)", "T", "T+1"),
            (Spelling::Numerals, Some(_)) => ("", "time(T)", "T", "s(T)"),
        };
        let atoms = |set| members(set).map(|name| format!("{name}({now})")).collect::<Vec<_>>().join("; ");
        let head = if self.is_choice { format!("{{ {} }}", atoms(self.head)) } else { atoms(self.head) };
        let count =
            if self.at_most_one == 0 { String::new() } else { format!(", not 2 {{ {} }}", atoms(self.at_most_one)) };
        let earlier = self.before.unwrap_or_default().text(before);
        format!("{part}{head} :- {guard}{earlier}{}{count}.\n", self.now.text(now))
    }
}

fn text(rules: &[Rule], spelling: Spelling) -> String {
    let start = match spelling {
        Spelling::Integers => "time(0). time(T+1) :- time(T).\n",
        Spelling::Numerals => "time(0). time(s(T)) :- time(T).\n",
        Spelling::Incremental => "#include <incmode>. #program check(t). :- query(t), not a(t).\n",
    };
    rules.iter().fold(start.into(), |text, rule| text + &rule.text(spelling))
}

/// The stable models of one step.
fn successors(rules: &[Rule], before: Option<State>) -> Vec<State> {
    let is_model = |state, subset| rules.iter().all(|rule| rule.is_satisfied(before, state, subset));
    let is_stable = |&state: &State| {
        is_model(state, state) && !(0..state).any(|subset| subset & !state == 0 && is_model(state, subset))
    };
    (0..STATES).filter(is_stable).collect()
}

/// For the first moments in turn: the states that the models have then, if they keep to the allowed ones.
fn layers(rules: &[Rule], spelling: Spelling, is_allowed: impl Fn(State) -> bool) -> Vec<Vec<State>> {
    let next: Vec<_> = (0..STATES).map(|state| successors(rules, Some(state))).collect();
    let may_stop = |state: State| spelling == Spelling::Incremental && state & 1 == 1;
    let mut live: Vec<_> = (0..STATES).filter(|_| spelling != Spelling::Incremental).collect();
    for _ in 0..=STATES {
        let goes_on = |state: State| next[state as usize].iter().any(|next| live.contains(next));
        live = (0..STATES).filter(|&state| is_allowed(state) && (may_stop(state) || goes_on(state))).collect();
    }
    let among_live =
        |states: Vec<State>| live.iter().copied().filter(|state| states.contains(state)).collect::<Vec<_>>();
    let step = |layer: &Vec<State>| Some(among_live(layer.iter().flat_map(|&it| next[it as usize].clone()).collect()));
    std::iter::successors(Some(among_live(successors(rules, None))), step).take(STATES as usize + 1).collect()
}

/// The first question that gets a wrong answer.
fn fault(rules: &[Rule], spelling: Spelling) -> Option<String> {
    let mut program = load(&text(rules, spelling));
    let mut options = options(Engine::Modules);
    let all = layers(rules, spelling, |_| true);
    let has_b = |state: &State| state & 2 != 0;
    let consistency = program.consistent(&options).unwrap();
    if consistency.verdict != if all[0].is_empty() { Verdict::No } else { Verdict::Yes } {
        return Some("consistent".into());
    }
    let horizon = all.iter().position(|layer| layer.iter().any(|state| state & 1 == 1));
    let shown = consistency.model.and_then(|model| Some(model.timeline()?.steps().len() - 1));
    if spelling == Spelling::Incremental && shown != horizon {
        return Some("the shortest plan".into());
    }
    let at_three = if spelling == Spelling::Numerals { "b(s(s(s(0))))" } else { "b(3)" };
    let questions = [
        ("exists T: b(T)".into(), false, layers(rules, spelling, |state| !has_b(&state))[0].is_empty()),
        ("exists T: b(T)".into(), true, all.iter().flatten().any(has_b)),
        ("forall T: (c(T) :- b(T))".into(), false, all.iter().flatten().all(|state| state & 6 != 2)),
        (format!("not {at_three}"), false, !all[3].iter().any(has_b)),
    ];
    questions.into_iter().find_map(|(query, is_credulous, is_true): (String, _, _)| {
        options.credulous = is_credulous;
        let verdict = proved(&mut program, &query, &options).verdict;
        (verdict != if is_true { Verdict::Yes } else { Verdict::No })
            .then(|| format!("{query}, credulous: {is_credulous}"))
    })
}

fn agrees_with_the_graph(spelling: Spelling) {
    let mut consistent = 0;
    for seed in seeds(120) {
        let random = &mut Random(seed);
        let mut rules: Vec<_> = (0..3 + random.below(6)).map(|_| Rule::random(random)).collect();
        consistent += usize::from(!layers(&rules, spelling, |_| true)[0].is_empty());
        if fault(&rules, spelling).is_none() {
            continue;
        }
        let without = |rules: &[Rule], place: usize| [&rules[..place], &rules[place + 1..]].concat();
        while let Some(place) = (0..rules.len()).find(|&place| fault(&without(&rules, place), spelling).is_some()) {
            rules.remove(place);
        }
        panic!("seed {seed}: {:?}\n{}", fault(&rules, spelling), text(&rules, spelling));
    }
    assert!(consistent > 20, "{consistent}");
}

#[test]
fn integer_time() {
    agrees_with_the_graph(Spelling::Integers);
}

#[test]
fn numerals() {
    agrees_with_the_graph(Spelling::Numerals);
}

#[test]
fn incremental_programs() {
    agrees_with_the_graph(Spelling::Incremental);
}
