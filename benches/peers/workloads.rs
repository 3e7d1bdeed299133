//! The benchmark programs, from a seed and a scale.

use std::collections::BTreeSet;

use crate::machines;

pub struct Workload {
    pub program: String,
    pub query: String,
    /// For clingo, which may need a horizon or a rule specialised by hand. `None` where it cannot run.
    pub for_clingo: Option<String>,
    /// For SWI-Prolog, where it can run.
    pub for_prolog: Option<String>,
    /// For ABC: the same system as a circuit, in BLIF.
    pub for_abc: Option<String>,
}

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pairs(&mut self, count: usize, left: usize, right: usize) -> BTreeSet<(usize, usize)> {
        (0..count).map(|_| (self.below(left), self.below(right))).collect()
    }
}

fn facts(name: &str, rows: impl IntoIterator<Item = (usize, usize)>) -> String {
    rows.into_iter().map(|(left, right)| format!("{name}({left},{right}).\n")).collect()
}

fn domain(name: &str, count: usize) -> String {
    (0..count).map(|number| format!("{name}({number}).\n")).collect()
}

fn asp(program: String, query: &str) -> Workload {
    Workload { for_clingo: Some(program.clone()), for_prolog: None, for_abc: None, program, query: query.into() }
}

type Generator = fn(&mut Random, usize) -> Workload;

/// The search workloads have one size, since their time is not linear in it.
pub const ALL: &[(&str, Generator)] = &[
    ("policy", policy),
    ("reach", reach),
    ("reverse", reverse),
    ("steps", steps),
    ("arguments", arguments),
    ("pigeons", pigeons),
    ("colouring", colouring),
    ("tour", tour),
    ("quantified", quantified),
    ("ring", machines::ring),
    ("diners", machines::diners),
    ("overflow", machines::overflow),
];

fn policy(random: &mut Random, scale: usize) -> Workload {
    let (users, groups) = (20_000 * scale, 1000 * scale);
    let data = [
        facts("member", [(0, 0), (0, 1)].into_iter().chain(random.pairs(2 * users, users, groups))),
        facts("within", (8..groups).map(|group| (group, group / 4))),
        facts("grant", [(0, 0)].into_iter().chain(random.pairs(users / 4, groups, users))),
        facts("forbid", [(1, 0)].into_iter().chain(random.pairs(users / 8, groups, users))),
    ];
    let rules = "belongs(U,G) :- member(U,G). belongs(U,H) :- belongs(U,G), within(G,H).
        allow(U,F) :- belongs(U,G), grant(G,F), not deny(U,F). deny(U,F) :- belongs(U,G), forbid(G,F), not allow(U,F).
        audited(U,F) :- allow(U,F). audited(U,F) :- deny(U,F).";
    asp(data.concat() + rules, "audited(0,0)")
}

fn reach(random: &mut Random, scale: usize) -> Workload {
    let nodes = 40_000 * scale;
    let half: Vec<_> =
        (1..4).flat_map(|node| [(0, node), (node, 0)]).chain(random.pairs(3 * nodes, nodes, nodes)).collect();
    let edges = facts(
        "edge",
        [0, nodes].into_iter().flat_map(|shift| half.iter().map(move |edge| (edge.0 + shift, edge.1 + shift))),
    );
    let from =
        |start: &str| format!("{edges}path({start},Y) :- edge({start},Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n");
    let for_prolog = Some(format!(":- table path/2.\n{}", from("X")));
    Workload {
        program: from("X"),
        query: format!("not path(0,{nodes})"),
        for_clingo: Some(from("0")),
        for_prolog,
        for_abc: None,
    }
}

fn reverse(random: &mut Random, _: usize) -> Workload {
    let items: Vec<_> = (0..2000).map(|_| format!("e{}", random.below(1000))).collect();
    let reversed: Vec<_> = items.iter().rev().cloned().collect();
    let rules =
        "app([],L,L).\napp([H|T],L,[H|R]) :- app(T,L,R).\nrev([],[]).\nrev([H|T],R) :- rev(T,S), app(S,[H],R).\n";
    let program = format!("{rules}goal :- rev([{}],[{}]).\n", items.join(","), reversed.join(","));
    Workload { for_clingo: None, for_prolog: Some(program.clone()), for_abc: None, program, query: "goal".into() }
}

fn steps(_: &mut Random, scale: usize) -> Workload {
    let horizon = 50_000 * scale;
    let guarded = |guard: &str| {
        format!(
            "left(T) :- {guard}, not right(T). right(T) :- {guard}, not left(T).
            safe(0). safe(T+1) :- safe(T), left(T). safe(T+1) :- safe(T), right(T)."
        )
    };
    let for_clingo = Some(format!("time(0..{horizon}). {}", guarded("time(T)")));
    Workload { for_clingo, ..asp(guarded("T >= 0"), &format!("safe({horizon})")) }
}

fn arguments(random: &mut Random, scale: usize) -> Workload {
    let size = 12_000 * scale;
    let mutual = random.pairs(size, size, size).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    let attacks =
        mutual.chain(random.pairs(size, size, size).into_iter().filter(|(a, b)| a < b)).filter(|(a, b)| a != b);
    asp(
        domain("arg", size) + &facts("att", attacks) + "in(X) :- arg(X), not out(X). out(X) :- att(Y,X), in(Y).",
        "in(X)",
    )
}

fn pigeons(_: &mut Random, _: usize) -> Workload {
    let rules = "sits(P,H) :- pigeon(P), hole(H), not skips(P,H). skips(P,H) :- pigeon(P), hole(H), not sits(P,H).
        :- sits(P,H), sits(Q,H), P < Q. housed(P) :- sits(P,_). homeless :- pigeon(P), not housed(P).";
    asp(domain("pigeon", 10) + &domain("hole", 9) + rules, "homeless")
}

fn colouring(random: &mut Random, _: usize) -> Workload {
    let edges = facts("edge", random.pairs(1310, 520, 520).into_iter().filter(|(a, b)| a != b));
    let rules = "col(N,r) | col(N,g) | col(N,b) :- node(N). clash :- edge(X,Y), col(X,C), col(Y,C).";
    asp(domain("node", 520) + &edges + rules, "clash")
}

/// The generalised Petersen graph on 2 * 47 nodes has no round trip.
fn tour(random: &mut Random, _: usize) -> Workload {
    const N: usize = 47;
    let edges = (0..N).flat_map(|i| [(i, (i + 1) % N), (i, N + i), (N + i, N + (i + 2) % N)]);
    let mut arcs: Vec<_> = edges.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    arcs.sort_by_cached_key(|_| random.below(1 << 30));
    let rules = "{ go(X,Y) : arc(X,Y) } 1 :- node(X). :- node(Y), #count { X : go(X,Y) } > 1.
        seen(Y) :- go(0,Y). seen(Y) :- seen(X), go(X,Y). missed :- node(X), not seen(X).";
    asp(domain("node", 2 * N) + &facts("arc", arcs) + rules, "missed")
}

fn quantified(random: &mut Random, _: usize) -> Workload {
    let mut program: String = (0..34).map(|i| format!("x({i}) | nx({i}).\n")).collect();
    program.extend((0..90).map(|i| format!("y({i}) | ny({i}). y({i}) :- w. ny({i}) :- w.\n")));
    for _ in 0..468 {
        let mut inner = BTreeSet::new();
        while inner.len() < 3 {
            inner.insert(random.below(90));
        }
        let atoms = [("x", random.below(34))].into_iter().chain(inner.into_iter().map(|i| ("y", i)));
        let body: Vec<_> = atoms.map(|(name, i)| format!("{}{name}({i})", ["", "n"][random.below(2)])).collect();
        program += &format!("w :- {}.\n", body.join(", "));
    }
    asp(program, "not w")
}
