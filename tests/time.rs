//! What people see of a program over time: timelines, invariants, its analysis, and why it is not regular.

mod common;

use common::{Folder, assert_has, load, options, proved};
use serde_json::json;
use skepsis::{Engine, Verdict};

const CROSSING: &str = include_str!("../examples/crossing.lp");
const FERRY: &str = include_str!("../examples/ferry.lp");
const TICKS: &str = include_str!("../examples/ticks.lp");
const TANK: &str = "time(0). time(T+1) :- time(T).
{ drop(T) } :- time(T).
level(0,0).
level(N+1,T+1) :- level(N,T), drop(T).
level(N,T+1) :- level(N,T), not drop(T).
:- level(N,T), N > T.";

fn with(text: &str) -> Folder {
    Folder::with(&[("a.lp", text)])
}

#[test]
fn a_timeline_ends_in_its_loop() {
    let text = "on(1). idle(0). idle(T) :- on(T), off(T). off(T+1) :- on(T). on(T+1) :- off(T). :- on(T), off(T).";
    let folder = with(text);
    let model = &folder.run(&["consistent", "a.lp", "--json"]).json()[0]["model"];
    assert_eq!(model["timeline"], json!({ "steps": [["idle(0)"], ["on(1)"], ["off(2)"]], "loop": 1 }));
    assert_has(
        &folder.run(&["consistent", "a.lp"]).out,
        "0: idle\n    1: only on\n    2: only off\n    then from step 1 again\n",
    );
}

#[test]
fn a_row_says_what_has_changed() {
    let text = "on(0). on(T+1) :- on(T). lamp(T) :- on(T), T > 2, T < 400. :- lamp(T), not on(T+1).";
    let model = load(text).consistent(&options(Engine::Auto)).unwrap().model.unwrap();
    let rows = ["0: on", "1 to 2: no change", "3: lamp", "4 to 399: no change", "400: no longer lamp"];
    assert_eq!(model.timeline().unwrap().lines(), [&rows[..], &["then from step 400 again"]].concat());
}

#[test]
fn a_plan_is_a_shortest_one_and_stops() {
    let model = &with(FERRY).run(&["consistent", "a.lp", "--json"]).json()[0]["model"];
    assert_eq!(model["timeline"]["steps"].as_array().unwrap().len(), 8);
    assert_eq!((&model["timeline"]["loop"], &model["whole"]), (&json!(null), &json!(true)));
    assert_eq!(model["timeline"]["steps"][1], json!(["carry(goat,1)"]));
}

#[test]
fn an_irregular_plan_is_a_shortest_one_too() {
    let text = "#include <incmode>. paid(0,0). #show pay/2. #program step(t). 1 { pay((3;5),t) } 1.
        paid(S+C,t) :- paid(S,t-1), pay(C,t). #program check(t). :- query(t), not paid(45,t).";
    let model = load(text).consistent(&options(Engine::Auto)).unwrap().model.unwrap();
    let rows = ["0: nothing", "1: pay(5)", "2 to 9: no change", "then time stops"];
    assert_eq!(model.timeline().unwrap().lines(), rows);
}

#[test]
fn an_included_file_begins_in_the_current_part_and_base_follows_it() {
    let main =
        "#include <incmode>. #program step(t). #include \"b.lp\". after(t). #program check(t). :- query(t), t < 2.";
    let ran = Folder::with(&[("a.lp", main), ("b.lp", "inside(t).")]).run(&["consistent", "a.lp", "--json"]);
    assert_eq!(ran.json()[0]["model"]["true"], json!(["after(t)", "inside(1)", "inside(2)", "query(2)"]));
}

#[test]
fn an_invariant_is_in_the_text_in_json_in_the_repl_and_in_the_library() {
    let statement = "at all times: not (tick, tock)";
    let folder = with(TICKS);
    assert_has(&folder.run(&["prove", "a.lp", "--explain"]).out, statement);
    assert_eq!(folder.run(&["prove", "a.lp", "--explain", "--json"]).json()[0]["invariant"], json!([statement]));
    assert_eq!(folder.run(&["prove", "a.lp", "--json"]).json()[0].get("invariant"), None);
    assert_has(&folder.feed(&["a.lp"], ":why not both\n").out, statement);
    let mut options = options(Engine::Auto);
    options.explain = true;
    assert_eq!(proved(&mut load(TICKS), "not both", &options).answers[0].invariant().unwrap(), [statement]);
}

#[test]
fn a_program_without_a_plan_has_an_invariant() {
    let ran = with(FERRY).run(&["consistent", "a.lp", "-c", "seats=0", "--json"]);
    assert_eq!((ran.code, &ran.json()[0]["verdict"]), (1, &json!("no")));
    assert_has(&ran.json()[0]["invariant"].to_string(), "at all times: ");
}

#[test]
fn the_repl_and_the_page_show_a_timeline() {
    let folder = with(&CROSSING.replace("north", "\"<b>\""));
    assert_has(&folder.feed(&["a.lp"], "not crash\n").out, "then from step ");
    folder.run(&["prove", "a.lp", "--html", "page.html"]);
    let page = folder.read("page.html");
    assert_has(&page, "<tr><th>0</th><td>");
    assert_has(&page, "light(&quot;&lt;b&gt;&quot;,red)");
    assert!(!page.contains("<b>\""));
}

#[test]
fn analyze_names_the_clock_or_the_rule_in_the_way() {
    let analysis = &with(TICKS).run(&["analyze", "a.lp", "--json"]).json()[0];
    assert_eq!(analysis["classes"]["regular"], json!({ "shown": true }));
    assert_eq!(analysis["clocks"], json!(["tick(T)", "tock(T)"]));
    let regular = &with(TANK).run(&["analyze", "a.lp", "--json"]).json()[0]["classes"]["regular"];
    assert_eq!(regular["shown"], json!(false));
    assert_has(regular["rules"][0].as_str().unwrap(), "level(N");
    assert_eq!(
        with("p(a). q(X) :- p(X).").run(&["analyze", "a.lp", "--json"]).json()[0]["classes"].get("regular"),
        None
    );
}

#[test]
fn an_unknown_names_the_rule_that_is_in_the_way() {
    let text = "time(0). time(T+1) :- time(T).\n{ pay(T) } :- time(T).\nowed(T) :- pay(T).
        owed(T) :- time(T), owed(T+1).\n:- not owed(0).\npaid :- pay(_).";
    let mut options = options(Engine::Modules);
    options.timeout = Some(std::time::Duration::from_secs(2));
    let outcome = proved(&mut load(text), "paid", &options);
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert_has(&outcome.reason.unwrap(), ":4: it depends on a later moment");
}

#[test]
fn a_plan_below_imax_is_a_shortest_one() {
    let text =
        "#include <incmode>. #const imax = 5. #program step(t). { q(t) }. #program check(t). :- query(t), not q(t).";
    let answer = &with(text).run(&["prove", "a.lp", "-q", "q(1)", "--credulous", "--json"]).json()[0]["answers"][0];
    assert_eq!(answer["model"]["timeline"]["steps"], json!([[], ["q(1)", "query(1)"]]));
}

#[test]
fn a_model_has_a_timeline_even_where_nothing_could_be_inconsistent() {
    let folder = with("time(0). time(T+1) :- time(T). { a(T) } :- time(T). b(T+1) :- a(T).");
    assert!(folder.run(&["consistent", "a.lp", "--json"]).json()[0]["model"]["timeline"]["loop"].is_u64());
    let answer = &folder.run(&["prove", "a.lp", "-q", "b(3)", "--credulous", "--json"]).json()[0]["answers"][0];
    assert_has(&answer["model"]["timeline"]["steps"][2].to_string(), "a(2)");
}
