use crate::support::{Folder, assert_close};
use slpc::{Builder, Event, Function, Key, Model, Status, Value};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const PLAN: &str = "
    set Products;
    param price[Products, 1..2];
    param hours default 10;
    var make[Products, 1..2] >= 0;
    maximize profit: sum(price[p, t] * make[p, t] - make[p, t]^2 for p in Products, t in 1..2);
    constraint time[t in 1..2]: sum(make[p, t] for p in Products) <= hours;
    report plan[p in Products]: total = make[p, 1] + make[p, 2];";

fn plan() -> Model {
    let mut model = Model::from_text(PLAN).unwrap();
    model.set_members("Products", ["wax", "oil"]).unwrap();
    model.set_values("price", [(("wax", 1), 10), (("oil", 1), 14), (("wax", 2), 2), (("oil", 2), 4)]).unwrap();
    model
}

fn codes(error: &slpc::Error) -> Vec<&str> {
    error.messages().iter().filter(|message| message.is_error).map(|message| message.code).collect()
}

#[test]
fn data_from_memory_gives_figures_by_name() {
    let solution = plan().solve().unwrap();
    assert!(solution.status().is_solved(), "{solution:?}");
    assert_close(solution.objective().unwrap(), 77.0, 1e-6);
    assert_close(solution.value("make", ("oil", 1)).unwrap(), 6.0, 1e-4);
    assert_close(solution.dual("time", 1).unwrap(), 2.0, 1e-4);
    assert_close(solution.activity("time", 2).unwrap(), 3.0, 1e-4);
    assert_close(solution.reduced_cost("make", ("oil", 1)).unwrap(), 0.0, 1e-4);
    assert!(solution.violation().unwrap() <= 1e-6);
    assert_eq!([solution.value("make", "oil"), solution.value("made", ()), solution.dual("time", 1.5)], [None; 3]);
    let keys: Vec<_> = solution.values().map(|(name, key, _)| (name, key)).collect();
    assert_eq!((keys.len(), &keys[1]), (4, &("make", Key::from(("wax", 2)))));
    assert_eq!(solution.duals().count(), 2);
    let totals = solution.report("plan", "total").unwrap();
    assert_eq!(totals[1].0, Key::from("oil"));
    assert_close(totals[1].1.as_number().unwrap(), 8.0, 1e-4);
    assert_eq!(solution.attribute("XSLP_OBJSENSE"), Some(Value::Number(-1.0)));
}

#[test]
fn a_changed_model_is_solved_again_and_earlier_solutions_stay() {
    let mut model = plan();
    let first = model.solve().unwrap();
    model.set_value("hours", (), 8).unwrap();
    model.set_members("Products", ["oil"]).unwrap();
    model.set_values("price", [(("oil", 1), 20), (("oil", 2), 4)]).unwrap();
    model.start_from(&first);
    assert_close(model.solve().unwrap().objective().unwrap(), 100.0, 1e-6);
    model.unset("hours");
    assert_close(model.solve().unwrap().objective().unwrap(), 104.0, 1e-6);
    assert_close(first.value("make", ("wax", 1)).unwrap(), 4.0, 1e-4);
}

#[test]
fn a_warm_start_stays_in_its_valley() {
    let text = "param tilt default 2; var x >= -2, <= 2; minimize f: (x^2 - 1)^2 + tilt * x;";
    for tilt in [2.0_f64, -2.0] {
        let mut model = Model::from_text(text).unwrap();
        model.set_value("tilt", (), tilt).unwrap();
        model.set_control("starts", 1).unwrap();
        let first = model.solve().unwrap();
        model.set_value("tilt", (), 0).unwrap();
        model.start_from(&first);
        assert_close(model.solve().unwrap().value("x", ()).unwrap(), -tilt.signum(), 1e-3);
    }
}

#[test]
fn mistakes_are_values() {
    let mut model = plan();
    assert!(model.set_control("itrlimit", 5).unwrap_err().to_string().contains("did you mean `iterlimit`"));
    assert_eq!(codes(&model.set_control("feastol", -1).unwrap_err()), ["E0216"]);
    assert!(model.set_control("autosave", 1).is_err());
    assert!(model.set_value("hours", (), f64::NAN).is_err());
    assert!(model.set_members("Products", [0.5]).is_err());
    assert!(model.set_function(Function::scalar("f", |_| 0.0)).is_err());
    model.set_value("hour", (), 1).unwrap();
    assert!(model.solve().unwrap_err().to_string().contains("did you mean `hours`"));
    model.unset("hour");
    model.set_control("scale", 2).unwrap();
    assert_eq!(model.check().unwrap()[0].code, "W0808");
    assert!(Model::from_file("absent.slpm").is_err() && Model::from_file("absent.nl").is_err());
}

#[test]
fn files_are_read_with_their_tables() {
    let model = "set A; param c[A]; data A, c from \"c.csv\"; var x[A] >= 1; minimize f: sum(c[a] * x[a] for a in A);";
    let matrix = "NAME\nROWS\n N f\n G r\nCOLUMNS\n x f 2 r 1\nRHS\n b r 3\nENDATA\n";
    let folder = Folder::with(&[("m.slpm", model), ("c.csv", "A,c\nu,2\nv,3\n"), ("m.mps", matrix)]);
    let mut model = Model::from_file(folder.path("m.slpm")).unwrap();
    assert_eq!(model.solve().unwrap().objective(), Some(5.0));
    model.set_value("c", "v", 7).unwrap();
    assert_eq!(model.solve().unwrap().objective(), Some(9.0));
    let mut model = Model::from_file(folder.path("m.mps")).unwrap();
    assert_eq!(model.solve().unwrap().dual("r", ()), Some(2.0));
    assert_eq!(codes(&model.set_value("c", (), 1).unwrap_err()), ["E0802"]);
}

#[test]
fn a_failed_solve_says_why() {
    let text = "var x >= 0, <= 1; constraint far: x >= 2;";
    let solution = Model::from_text(text).unwrap().solve().unwrap();
    assert_eq!((solution.status(), solution.objective(), solution.value("x", ())), (Status::Infeasible, None, None));
    assert!(solution.messages()[0].to_string().contains("far"), "{solution:?}");
}

#[test]
fn closures_give_results_and_derivatives() {
    let text = r#"extern fn coker(t) -> (gas, coke) from "absent"; var t >= 0, <= 9;
                  maximize margin: coker(t).gas - coker(t).coke;"#;
    let mut model = Model::from_text(text).unwrap();
    assert_eq!(codes(&model.solve().unwrap_err()), ["E0603"]);
    let fill = |inputs: &[f64], results: &mut [f64]| {
        results.copy_from_slice(&[6.0 * inputs[0], inputs[0].powi(2)]);
        Ok(())
    };
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let coker = Function::new("coker", 2, fill).with_derivatives(move |inputs, results, slopes| {
        counter.fetch_add(1, Relaxed);
        slopes.copy_from_slice(&[6.0, 2.0 * inputs[0]]);
        fill(inputs, results)
    });
    model.set_function(coker).unwrap();
    assert_close(model.solve().unwrap().objective().unwrap(), 9.0, 1e-6);
    assert!(calls.load(Relaxed) > 0);
    model.set_function(Function::new("coker", 2, |_, _| panic!("broken"))).unwrap();
    model.set_control("starts", 1).unwrap();
    let solution = model.solve().unwrap();
    assert!(solution.messages().iter().any(|it| it.to_string().contains("panicked")), "{solution:?}");
}

#[test]
fn a_problem_is_built_in_code() {
    let builder = Builder::new();
    let (x, y) = (builder.variable("x", 0.0..), builder.variable("y", 0.0..));
    builder.initial("x", 0.5);
    builder.constraint("circle", builder.sum([x.powf(2.0), y * y]), ..=2.0);
    let double = Function::scalar("double", |inputs| 2.0 * inputs[0]);
    builder.maximize(builder.call(&double, &[x])[0] / 2.0 - -y);
    assert_close(builder.build().unwrap().solve().unwrap().objective().unwrap(), 2.0, 1e-5);

    let builder = Builder::new();
    let (a, b) = (builder.semicontinuous("a", 2.0..=3.0), builder.variable("b", 0.0..=5.0));
    builder.ordered_set("one", 1, &["a", "b"]);
    builder.constraint("some", a + b, 1.0..);
    builder.minimize(a + 3.0 * b);
    assert_eq!(builder.build().unwrap().solve().unwrap().objective(), Some(2.0));
}

#[test]
fn a_builder_reports_its_first_mistake() {
    type Mistake = fn(&Builder);
    let mistakes: [(Mistake, &str); 6] = [
        (|builder| _ = builder.variable("x", ..), "two variables"),
        (|builder| _ = builder.variable("y", f64::NAN..), "no number"),
        (|builder| builder.initial("y", 1.0), "no variable"),
        (|builder| builder.minimize(Builder::new().variable("z", ..)), "another builder"),
        (|builder| builder.minimize(builder.variable("y", ..) * 1e300 * 1e300), "finite"),
        (|builder| builder.ordered_set("s", 3, &["x"]), "1 or 2"),
    ];
    for (mistake, words) in mistakes {
        let builder = Builder::new();
        builder.variable("x", ..);
        mistake(&builder);
        assert!(builder.build().unwrap_err().to_string().contains(words), "{words}");
    }
}

#[test]
fn events_come_in_order_on_the_calling_thread() {
    let text = "var x >= 1, <= 9; var y; constraint square: y == x^2, determines y; minimize f: y - 6 * x;";
    let mut model = Model::from_text(text).unwrap();
    model.set_control("method", "classic").unwrap();
    let (thread, mut order) = (std::thread::current().id(), String::new());
    let solution = model.solve_with(|event| {
        assert_eq!(std::thread::current().id(), thread);
        order += match event {
            Event::Start => "<",
            Event::IterationStart { .. } => "(",
            Event::CascadeStart => "[",
            Event::CascadeVariable { name, .. } => name,
            Event::CascadeEnd => "]",
            Event::VariableTested { converged, .. } => {
                *converged = false;
                "t"
            }
            Event::IterationEnd { iteration: 2, point, .. } if point.value("x", ()).is_some() => return Break(()),
            Event::IterationEnd { .. } => ")",
            Event::End => ">",
            _ => "",
        };
        Continue(())
    });
    assert_eq!(order, "<([y]tt)([y]tt>");
    assert_eq!(solution.unwrap().attribute("iter"), Some(Value::Integer(2)));
}

#[test]
fn an_integer_search_reports_its_nodes_and_solutions() {
    let builder = Builder::new();
    let (x, y) = (builder.integer("x", 0.0..=9.0), builder.integer("y", 0.0..=9.0));
    builder.constraint("circle", x * x + y * y, ..=20.0);
    builder.maximize(3.0 * x + 2.0 * y);
    let mut model = builder.build().unwrap();
    model.set_control("method", "classic").unwrap();
    let (mut nodes, mut best) = ([0; 3], None);
    let solution = model.solve_with(|event| {
        match event {
            Event::NodeStart { .. } => nodes[0] += 1,
            Event::NodeSolved { .. } => nodes[1] += 1,
            Event::NodeEnd { .. } => nodes[2] += 1,
            Event::IntegerSolution { point, .. } => best = point.value("x", ()),
            _ => {}
        }
        Continue(())
    });
    assert_eq!((solution.unwrap().objective(), best), (Some(16.0), Some(4.0)));
    assert!(nodes.iter().all(|&count| count > 0), "{nodes:?}");
}

#[test]
fn a_panic_in_a_callback_reaches_the_caller() {
    let outcome = std::panic::catch_unwind(|| plan().solve_with(|_| std::panic::panic_any(7_u8)));
    assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7_u8));
}

#[test]
fn separate_models_solve_on_separate_threads() {
    let solves = [4, 6, 8, 10].map(|hours| {
        let mut model = plan();
        model.set_value("hours", (), hours).unwrap();
        (hours, std::thread::spawn(move || model.solve().unwrap()))
    });
    for (hours, solve) in solves {
        assert_close(solve.join().unwrap().activity("time", 1).unwrap(), hours.into(), 1e-5);
    }
}
