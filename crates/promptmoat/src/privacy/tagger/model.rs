//! The tagger's network: the sum of a row for each feature, a rectifier, and one layer for each question.
//!
//! ```text
//! output weights (f32 LE): question × answer × WIDTH | table (i8): ROWS × WIDTH | lexicon
//! ```
//!
//! The table and the lexicon are read where they lie in the file, so loading costs only the checksum.

use std::{borrow::Cow, sync::LazyLock};

use super::{
    features::{Features, Question},
    lexicon::Lexicon,
};
use crate::{Error, Result, model_file};

/// Features are hashed into a table of this many rows.
pub const ROWS: usize = 1 << 16;
/// The weights in a row, which is also the size of the hidden layer.
pub const WIDTH: usize = 16;
/// The number of variants of [`Question`].
pub const QUESTIONS: usize = 3;
/// The outputs for each question. [`Question::Begin`] uses all three: nothing, a name or an address.
pub const ANSWERS: usize = 3;

const KIND: &str = "pii-tagger";
const VERSION: u16 = 1;
const OUTPUT_BYTES: usize = QUESTIONS * ANSWERS * WIDTH * 4;
const TABLE_BYTES: usize = ROWS * WIDTH;

/// The output layers, by question, then answer, then hidden unit.
pub type OutputWeights = [[[f32; WIDTH]; ANSWERS]; QUESTIONS];

/// A trained tagger, with its lexicon.
pub struct Model {
    file: Cow<'static, [u8]>,
    table_start: usize,
    output: OutputWeights,
}

impl Model {
    /// The model that is embedded in the library. It is opened on first use.
    pub fn embedded() -> &'static Self {
        static MODEL: LazyLock<Model> = LazyLock::new(|| {
            Model::open(include_bytes!("../../../models/pii-tagger.bin")[..].into())
                .expect("the tests open the embedded tagger")
        });
        &MODEL
    }

    /// Opens a model file, and fails if it is damaged or of another kind.
    pub fn open(file: Cow<'static, [u8]>) -> Result<Self> {
        let payload = model_file::open(&file, KIND, VERSION)?.payload;
        if payload.len() < OUTPUT_BYTES + TABLE_BYTES {
            return Err(Error::Model("the tagger's file is too short; train it again".into()));
        }
        let mut output = OutputWeights::default();
        for (weight, bytes) in output.as_flattened_mut().as_flattened_mut().iter_mut().zip(payload.as_chunks().0) {
            *weight = f32::from_le_bytes(*bytes);
        }
        Ok(Self { table_start: file.len() - payload.len() + OUTPUT_BYTES, file, output })
    }

    /// The file of a trained network, with its table rounded to bytes.
    pub fn encode(table: &[[f32; WIDTH]], output: &OutputWeights, lexicon: &[u8]) -> Vec<u8> {
        let table = table.as_flattened();
        let step = table.iter().fold(f32::MIN_POSITIVE, |largest, weight| weight.abs().max(largest)) / 127.0;
        let output = output.as_flattened().as_flattened().iter().flat_map(|weight| (weight * step).to_le_bytes());
        let table = table.iter().map(|weight| ((weight / step).round() as i8).cast_unsigned());
        model_file::seal(KIND, VERSION, &output.chain(table).chain(lexicon.iter().copied()).collect::<Vec<_>>())
    }

    pub(super) fn lexicon(&self) -> Lexicon<'_> {
        Lexicon::new(&self.file[self.table_start + TABLE_BYTES..])
    }

    pub(super) fn answer(&self, features: &Features) -> [f32; ANSWERS] {
        let table = self.file[self.table_start..][..TABLE_BYTES].as_chunks::<WIDTH>().0;
        let mut sums = [0i16; WIDTH];
        for &row in features.rows() {
            sums.iter_mut()
                .zip(table[usize::from(row)])
                .for_each(|(sum, weight)| *sum += i16::from(weight.cast_signed()));
        }
        probabilities(features.question, &sums.map(|sum| f32::from(sum.max(0))), &self.output)
    }
}

/// The probability of each answer, from the rectified sums.
pub fn probabilities(question: Question, hidden: &[f32; WIDTH], output: &OutputWeights) -> [f32; ANSWERS] {
    let scores = output[question as usize].map(|weights| weights.iter().zip(hidden).map(|(a, b)| a * b).sum::<f32>());
    let highest = scores.into_iter().fold(f32::MIN, f32::max);
    let odds = scores.map(|score| (score - highest).exp());
    let total: f32 = odds.iter().sum();
    odds.map(|odds| odds / total)
}
