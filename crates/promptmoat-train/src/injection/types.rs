//! Fits the small model that says which type of threat an attack is.

use promptmoat::internal::injection::{TYPE_ROW_BITS, place};

use super::example::Example;

const EPOCHS: usize = 6;
const RATE: f32 = 0.15;

/// Softmax regression over all the features of each attack whose type is labelled.
pub fn fit(examples: &[&Example], seed: u64) -> Vec<[i8; 3]> {
    let typed = examples.iter().filter(|example| example.row.is_attack && !example.reading.sentences.is_empty());
    let mut typed: Vec<_> =
        typed.filter_map(|example| Some((example.row.threat? as usize, &example.reading))).collect();
    let mut rows = vec![[0.0f32; 3]; 1 << TYPE_ROW_BITS];
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..EPOCHS {
        random.shuffle(&mut typed);
        for &(threat, reading) in &typed {
            let features = reading.features(0..reading.sentences.len());
            let norm = (features.len() as f32).sqrt().recip();
            let placed = || {
                features
                    .iter()
                    .map(|&feature| place(feature, TYPE_ROW_BITS))
                    .map(|(row, count)| (row, count as f32 * norm))
            };
            let scores: [f32; 3] =
                std::array::from_fn(|kind| placed().map(|(row, value)| rows[row][kind] * value).sum());
            let slopes: [f32; 3] = std::array::from_fn(|kind| {
                scores.iter().map(|other| (other - scores[kind]).exp()).sum::<f32>().recip() - f32::from(kind == threat)
            });
            for (row, value) in placed() {
                rows[row] = std::array::from_fn(|kind| rows[row][kind] - RATE * slopes[kind] * value);
            }
        }
    }
    let most = rows.iter().flatten().fold(1e-3f32, |most, weight| most.max(weight.abs()));
    rows.iter().map(|row| row.map(|weight| (weight / most * 127.0).round() as i8)).collect()
}
