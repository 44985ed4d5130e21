use std::time::Instant;

/// Megabytes a second, at the best of three runs.
pub fn speed(text: &str, work: impl Fn(&str)) -> f64 {
    let run = |_| {
        let started = Instant::now();
        work(text);
        text.len() as f64 / started.elapsed().as_secs_f64() / 1e6
    };
    (0..3).map(run).fold(0.0, f64::max)
}
