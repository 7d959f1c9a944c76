//! Models large enough for the stronger presolve and for the methods that only large models get.

use crate::support::{Folder, assert_close, field, solve};
use serde_json::Value;

fn objective(result: &Value) -> f64 {
    assert!(
        ["optimal", "locally_optimal", "feasible"].contains(&result["status"].as_str().unwrap()),
        "{}",
        result["status"]
    );
    result["objective"].as_f64().unwrap()
}

/// Each stream has three names. The limit on the last one binds in every period.
const STREAMS: &str = "
    param n default 200; param limit default 4; param price default 10;
    var made[1..n] >= 0; var piped[1..n] >= 0; var sold[1..n] >= 0, <= limit;
    maximize profit: sum(price * sold[t] - made[t]^2 for t in 1..n);
    constraint pipe[t in 1..n]: piped[t] == made[t];
    constraint sale[t in 1..n]: sold[t] == 2 * piped[t];";

#[test]
fn tied_variables_come_back_with_their_duals() {
    let run = Folder::with(&[("m.slpm", STREAMS)]).run(&["solve", "m.slpm"]);
    assert!(run.stderr.contains("presolve removed 400 variables and 400 rows"), "{}", run.stderr);
    let result = solve(STREAMS, &[]);
    assert_close(objective(&result), 200.0 * 36.0, 1e-7);
    for (name, what, expected) in [
        ("made", "value", 2.0),
        ("sold", "value", 4.0),
        ("pipe", "dual", 4.0),
        ("sale", "dual", 2.0),
        ("sold", "reduced_cost", 8.0),
        ("made", "reduced_cost", 0.0),
    ] {
        assert_close(field(&result, name, what), expected, 1e-5);
    }
    // Away from the limit, a unit more through the pipe is worth what it sells for.
    assert_close(field(&solve(STREAMS, &["--set", "limit=50"]), "pipe", "dual"), 20.0, 1e-5);
}

#[test]
fn ties_neither_make_a_coefficient_from_rounding_nor_lose_a_small_one() {
    let head = "set I = 1..160; var x[I] >= 1, <= 10; var y[I] >= 0; var z[I] >= 0; var w >= 0, <= 2;
        constraint first[i in I]: y[i] == 0.1 * x[i]; constraint second[i in I]: z[i] == 3 * y[i];";
    for (rest, best) in [
        ("maximize m: sum(x) - (w - 1)^2; constraint redundant[i in I]: 1e4 * z[i] == 3000 * x[i];", 1600.0),
        ("maximize m: sum(x) - (w - 1)^2; constraint close[i in I]: z[i] == 0.3000000001 * x[i];", 1600.0),
        ("var a[I] >= 1, <= 2; var b[I] >= 1, <= 2; maximize m: sum(x) + sum(b); constraint same[i in I]: a[i] == b[i];
          constraint mixed[i in I]: 0.1 * a[i] * x[i] + 0.2 * x[i] * b[i] == 0.3 * b[i] * x[i];", 1920.0),
        ("var g[0..20] >= 0; var s >= 0; minimize m: s + 0.1 * g[0] + (w - 1)^2;
          constraint growth[t in 1..20]: g[t] == 10 * g[t - 1]; constraint need: s + g[0] >= 1;", 0.1),
    ] {
        assert_close(objective(&solve(&format!("{head} {rest}"), &[])), best, 1e-6);
    }
}

/// A period earns `price * sqrt(run) - run`, less 3 if it is on; a big M hides which are. The products keep it non-convex.
const UNITS: &str = "
    param n = 220; param price[t in 1..n] = 2 + t % 5;
    var on[1..n] binary; var run[1..n] >= 0; var root[1..n] >= 0, <= 100; var stock[0..n] >= 0;
    maximize profit: sum(price[t] * root[t] - run[t] - 3 * on[t] for t in 1..n);
    constraint switch[t in 1..n]: run[t] <= 900 * on[t];
    constraint curve[t in 1..n]: root[t] * root[t] == run[t];
    constraint balance[t in 1..n]: stock[t] == stock[t - 1] + run[t] - root[t];
    constraint first: stock[0] == 5;";

#[test]
fn a_large_plant_is_rounded_and_improved_alike_on_one_thread_and_two() {
    let results = ["threads=1", "threads=2"].map(|threads| solve(UNITS, &["-O", threads, "-O", "nodelimit=1"]));
    assert_eq!(results[0]["variables"], results[1]["variables"]);
    // With everything on, a period earns a quarter of its price squared, less 3. The nearest rounding turns all off.
    let all_on = 44.0 * (2..7).map(|price| f64::from(price * price) / 4.0 - 3.0).sum::<f64>();
    assert!(objective(&results[0]) >= all_on - 1e-4);
}

/// Two pipes feed one town side by side, and a third goes on to another.
const PIPES: &str = "
    set Pipes = 1..3; set Sizes = 1..6;
    param length[Pipes] = [4, 7, 5];
    var pick[Pipes, Sizes] binary; var bore[Pipes] >= 1, <= 6; var flow[Pipes] >= -60, <= 60, init 10;
    var head[1..2] >= 20, <= 100;
    minimize cost: sum(length[p] * (s^1.5 + 1) * pick[p, s] for p in Pipes, s in Sizes);
    constraint one[p in Pipes]: sum(pick[p, s] for s in Sizes) == 1;
    constraint size[p in Pipes]: bore[p] == sum(s * pick[p, s] for s in Sizes);
    constraint near: flow[1] + flow[2] == 30 + flow[3];
    constraint loss[p in 1..2]: (100 - head[1]) * bore[p]^5 == length[p] * flow[p] * abs(flow[p]);
    constraint onward: (head[1] - head[2]) * bore[3]^5 == length[3] * flow[3] * abs(flow[3]);
    constraint far: flow[3] == 20;";

#[test]
fn pipe_sizes_are_the_cheapest_that_keep_the_pressure() {
    let (lengths, mut cheapest) = ([4.0, 7.0, 5.0], f64::INFINITY);
    for choice in 0..216 {
        let bores = [choice % 6, choice / 6 % 6, choice / 36].map(|size| f64::from(size + 1));
        let [first, second, third] = [0, 1, 2].map(|pipe| (bores[pipe].powi(5) / lengths[pipe]).sqrt());
        if (50.0 / (first + second)).powi(2) + (20.0 / third).powi(2) <= 80.0 {
            cheapest = cheapest.min((0..3).map(|pipe| lengths[pipe] * (bores[pipe].powf(1.5) + 1.0)).sum());
        }
    }
    assert_close(objective(&solve(PIPES, &[])), cheapest, 1e-6);
}

/// Each flow is a share of what leaves a pool, and again a share of what enters it. Only the second way has `most_in`.
const POOLS: &str = "
    set P = 1..10; set I = 1..6; set J = 1..6; param most_in default 60;
    var flow[P, I, J] >= 0; var mix[P, I] >= 0, <= 0.5; var leaving[P, J] >= 0, <= 10;
    var split[P, J] >= 0, <= 1; var entering[P, I] >= 0, <= most_in;
    maximize profit: sum((10 - i) * flow[p, i, j] for p in P, i in I, j in J);
    constraint by_mix[p in P, i in I, j in J]: flow[p, i, j] == mix[p, i] * leaving[p, j];
    constraint by_split[p in P, i in I, j in J]: flow[p, i, j] == split[p, j] * entering[p, i];
    constraint mixes[p in P]: sum(mix[p, _]) == 1;
    constraint splits[p in P]: sum(split[p, _]) == 1;";

#[test]
fn rows_that_repeat_others_are_left_out_of_starts_and_hold_in_the_answer() {
    let run = Folder::with(&[("m.slpm", POOLS)]).run(&["solve", "m.slpm", "-O", "starts=2"]);
    assert!(run.stderr.contains("leave out 370 rows"), "{}", run.stderr);
    for (most_in, each_pool) in [("most_in=60", 30.0 * (9.0 + 8.0)), ("most_in=20", 20.0 * (9.0 + 8.0 + 7.0))] {
        let result = solve(POOLS, &["--set", most_in, "-O", "starts=4"]);
        assert_close(objective(&result), 10.0 * each_pool, 1e-6);
        assert_close(field(&result, "entering", "value"), if most_in == "most_in=60" { 30.0 } else { 20.0 }, 1e-5);
    }
}
