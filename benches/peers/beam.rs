//! The beam model's values and first derivatives, written by hand. Prints the median seconds of one evaluation.

use std::hint::black_box;
use std::time::Instant;

const ALPHA: f64 = 350.0;
const ROUNDS: usize = 21;

struct Results {
    objective: f64,
    /// By `t`, then by `u`.
    gradient: Vec<f64>,
    rows: Vec<f64>,
    /// Four entries for each row.
    jacobian: Vec<[f64; 4]>,
}

fn evaluate(n: usize, point: &[f64], results: &mut Results) {
    let half = 0.5 / n as f64;
    let [t, x, u] = [0, 1, 2].map(|part| &point[part * (n + 1)..][..=n]);
    let (mut objective, mut previous) = (0.0, (0.0, 0.0));
    for i in 0..=n {
        let (sine, cosine) = t[i].sin_cos();
        let weight = if i == 0 || i == n { half } else { 2.0 * half };
        objective += weight * (u[i] * u[i] + ALPHA * cosine);
        results.gradient[i] = -weight * ALPHA * sine;
        results.gradient[n + 1 + i] = 2.0 * weight * u[i];
        if let Some(row) = i.checked_sub(1) {
            results.rows[row] = x[i] - x[row] - half * (sine + previous.0);
            results.jacobian[row] = [-half * previous.1, -half * cosine, -1.0, 1.0];
            results.rows[n + row] = t[i] - t[row] - half * (u[i] + u[row]);
            results.jacobian[n + row] = [-1.0, 1.0, -half, -half];
        }
        previous = (sine, cosine);
    }
    results.objective = objective;
}

fn main() {
    let n: usize = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("usage: beam N");
    let (gradient, rows, jacobian) = (vec![0.0; 2 * n + 2], vec![0.0; 2 * n], vec![[0.0; 4]; 2 * n]);
    let mut results = Results { objective: 0.0, gradient, rows, jacobian };
    let mut seconds: [f64; ROUNDS] = std::array::from_fn(|round| {
        // Near the start, where `slpc build --timings` takes its points.
        let point: Vec<f64> = (0..3 * (n + 1)).map(|j| -0.06 + 0.002 * ((37 * j + round) % 101) as f64).collect();
        let began = Instant::now();
        evaluate(n, black_box(&point), black_box(&mut results));
        began.elapsed().as_secs_f64()
    });
    seconds.sort_by(f64::total_cmp);
    println!("{}", seconds[ROUNDS / 2]);
}
