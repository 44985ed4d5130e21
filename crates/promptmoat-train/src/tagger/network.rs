//! Fits the tagger's network by AdaGrad, one example at a time.

use fastrand::Rng;
use promptmoat::internal::privacy::training::{ANSWERS, Features, Model, OutputWeights, ROWS, WIDTH, probabilities};

const TABLE_RATE: f32 = 0.06;
const OUTPUT_RATE: f32 = 0.002;
/// The share of features that an example is shown without, out of 256, so that the model leans on none alone.
const DROPPED: u8 = 26;
/// An example whose right answers are this likely teaches nothing.
const LEARNED: f32 = 0.999;

pub struct Network {
    table: Vec<[f32; WIDTH]>,
    /// For each row, the sum of its squared gradients.
    wear: Vec<f32>,
    output: OutputWeights,
    kept: Vec<usize>,
}

impl Network {
    pub fn new(rng: &mut Rng) -> Self {
        let mut output = OutputWeights::default();
        output.as_flattened_mut().as_flattened_mut().fill_with(|| rng.f32() - 0.5);
        // A small positive start keeps every unit alive, and a row that is never trained rounds to nothing.
        Self { table: vec![[0.002; WIDTH]; ROWS], wear: vec![0.1; ROWS], output, kept: Vec::new() }
    }

    /// Raises the total probability of the answers that could be right. `pace` scales the step.
    pub fn learn(&mut self, features: &Features, is_right: [bool; ANSWERS], pace: f32, rng: &mut Rng) {
        self.kept.clear();
        self.kept.extend(features.rows().iter().filter(|_| rng.u8(..) >= DROPPED).map(|&row| usize::from(row)));
        let mut hidden = [0.0; WIDTH];
        for &row in &self.kept {
            hidden.iter_mut().zip(self.table[row]).for_each(|(sum, weight)| *sum += weight);
        }
        let hidden = hidden.map(|sum: f32| sum.max(0.0) * 256.0 / (256.0 - f32::from(DROPPED)));
        let answers = probabilities(features.question, &hidden, &self.output);
        let right: f32 = answers.iter().zip(is_right).filter(|(_, is_right)| *is_right).map(|(answer, _)| answer).sum();
        if right > LEARNED {
            return;
        }

        let mut gradient = [0.0; WIDTH];
        for ((weights, answer), is_right) in
            self.output[features.question as usize].iter_mut().zip(answers).zip(is_right)
        {
            let error = answer - if is_right { answer / right.max(f32::MIN_POSITIVE) } else { 0.0 };
            for unit in (0..WIDTH).filter(|&unit| hidden[unit] > 0.0) {
                gradient[unit] += error * weights[unit];
                weights[unit] -= OUTPUT_RATE * pace * error * hidden[unit];
            }
        }
        let squared = gradient.iter().map(|slope| slope * slope).sum::<f32>() / WIDTH as f32;
        for &row in &self.kept {
            self.wear[row] += squared;
            let step = TABLE_RATE * pace / self.wear[row].sqrt();
            self.table[row].iter_mut().zip(gradient).for_each(|(weight, slope)| *weight -= step * slope);
        }
    }

    pub fn encode(&self, lexicon: &[u8]) -> Vec<u8> {
        Model::encode(&self.table, &self.output, lexicon)
    }
}
