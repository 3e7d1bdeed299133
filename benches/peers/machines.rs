//! The workloads over unbounded time: machines whose signals are atoms, and the question whether `bad` ever holds.

use std::collections::BTreeMap;

use crate::workloads::{Random, Workload};

/// A name, with a number unless it is the only one of its kind.
type Signal = (&'static str, Option<usize>);

const BAD: Signal = ("bad", None);

/// When the head of a rule holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Delay {
    Now,
    Next,
}

#[derive(Default)]
struct Machine {
    inputs: Vec<Signal>,
    /// The signals that are on at the start.
    first: Vec<Signal>,
    /// Each has its head, the signals that must be on, and those that must be off.
    rules: Vec<(Delay, Signal, Vec<Signal>, Vec<Signal>)>,
}

fn atom((name, number): Signal, time: &str) -> String {
    number.map_or(format!("{name}({time})"), |number| format!("{name}({number},{time})"))
}

fn wire((name, number): Signal) -> String {
    number.map_or(name.into(), |number| format!("{name}_{number}"))
}

impl Machine {
    fn rule(&mut self, delay: Delay, head: Signal, on: &[Signal], off: &[Signal]) {
        self.rules.push((delay, head, on.into(), off.into()));
    }

    fn workload(mut self, random: &mut Random) -> Workload {
        self.rules.sort_by_cached_key(|_| random.below(1 << 30));
        let (program, for_abc) = (self.program(), Some(self.circuit()));
        Workload { program, query: "not ever".into(), for_clingo: None, for_prolog: None, for_abc }
    }

    fn program(&self) -> String {
        let mut program = String::from("time(0). time(T+1) :- time(T). ever :- bad(_).\n");
        program.extend(self.inputs.iter().map(|&input| format!("{{ {} }} :- time(T).\n", atom(input, "T"))));
        program.extend(self.first.iter().map(|&signal| format!("{}.\n", atom(signal, "0"))));
        for (delay, head, on, off) in &self.rules {
            program += &format!("{} :- time(T)", atom(*head, if *delay == Delay::Next { "T+1" } else { "T" }));
            program.extend(on.iter().map(|&signal| format!(", {}", atom(signal, "T"))));
            program.extend(off.iter().map(|&signal| format!(", not {}", atom(signal, "T"))));
            program += ".\n";
        }
        program
    }

    fn circuit(&self) -> String {
        let wires = |signals: &[Signal]| signals.iter().map(|&signal| wire(signal)).collect::<Vec<_>>().join(" ");
        let mut circuit = format!(".model machine\n.inputs {}\n.outputs bad\n", wires(&self.inputs));
        let mut bodies = BTreeMap::<_, Vec<Signal>>::new();
        for (number, (delay, head, on, off)) in self.rules.iter().enumerate() {
            let row = "1".repeat(on.len()) + &"0".repeat(off.len());
            circuit += &format!(".names {} {} body_{number}\n{row} 1\n", wires(on), wires(off));
            bodies.entry((*head, *delay)).or_default().push(("body", Some(number)));
        }
        for ((head, delay), bodies) in bodies {
            let output = wire(head) + if delay == Delay::Next { "_next" } else { "" };
            circuit += &format!(".names {} {output}\n{} 0\n", wires(&bodies), "0".repeat(bodies.len()));
            if delay == Delay::Next {
                circuit += &format!(".latch {output} {} {}\n", wire(head), u8::from(self.first.contains(&head)));
            }
        }
        circuit + ".end\n"
    }
}

/// No two stations of a token ring are inside together.
pub fn ring(random: &mut Random, scale: usize) -> Workload {
    let stations = (48 * 48 * scale).isqrt();
    let go = ("go", None);
    let mut machine = Machine { inputs: vec![go], first: vec![("token", Some(0))], ..Machine::default() };
    for station in 0..stations {
        let [asks, stays, waits, inside, token, passes] =
            ["asks", "stays", "waits", "inside", "token", "passes"].map(|name| (name, Some(station)));
        machine.inputs.extend([asks, stays]);
        machine.rule(Delay::Next, inside, &[waits, token], &[]);
        machine.rule(Delay::Next, inside, &[inside, stays], &[]);
        machine.rule(Delay::Next, waits, &[asks], &[inside, waits]);
        machine.rule(Delay::Next, waits, &[waits], &[token]);
        machine.rule(Delay::Now, passes, &[token, go], &[waits, inside]);
        machine.rule(Delay::Next, ("token", Some((station + 1) % stations)), &[passes], &[]);
        machine.rule(Delay::Next, token, &[token], &[passes]);
        (0..station).for_each(|other| machine.rule(Delay::Now, BAD, &[inside, ("inside", Some(other))], &[]));
    }
    machine.workload(random)
}

/// No two neighbours at a round table eat together.
pub fn diners(random: &mut Random, scale: usize) -> Workload {
    let seats = 400 * scale;
    let mut machine = Machine::default();
    for seat in 0..seats {
        let (left, right) = (Some((seat + seats - 1) % seats), Some((seat + 1) % seats));
        let [tries, takes, holds, starts, eats, ends] =
            ["tries", "takes", "holds", "starts", "eats", "ends"].map(|name| (name, Some(seat)));
        machine.inputs.push(tries);
        machine.rule(Delay::Now, takes, &[tries], &[holds, ("eats", left), ("starts", left)]);
        machine.rule(Delay::Now, starts, &[tries, holds], &[eats, ("holds", right)]);
        machine.rule(Delay::Now, ends, &[eats, tries], &[]);
        machine.rule(Delay::Next, holds, &[takes], &[]);
        machine.rule(Delay::Next, holds, &[holds], &[ends]);
        machine.rule(Delay::Next, eats, &[starts], &[]);
        machine.rule(Delay::Next, eats, &[eats], &[ends]);
        machine.rule(Delay::Now, BAD, &[eats, ("eats", right)], &[]);
    }
    machine.workload(random)
}

/// A counter overflows, but only after a thousand steps.
pub fn overflow(random: &mut Random, scale: usize) -> Workload {
    let bits = 10 + scale.ilog2() as usize;
    let tick = ("tick", None);
    let mut machine = Machine { inputs: vec![tick], ..Machine::default() };
    machine.rule(Delay::Now, ("carry", Some(0)), &[tick], &[]);
    for place in 0..bits {
        let [bit, carry] = ["bit", "carry"].map(|name| (name, Some(place)));
        machine.rule(Delay::Now, ("carry", Some(place + 1)), &[carry, bit], &[]);
        machine.rule(Delay::Next, bit, &[carry], &[bit]);
        machine.rule(Delay::Next, bit, &[bit], &[carry]);
    }
    machine.rule(Delay::Now, BAD, &[("carry", Some(bits))], &[]);
    machine.workload(random)
}
