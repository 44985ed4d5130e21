//! The injection model as it is stored: quantised weights, and how scores become a confidence.

use std::{
    borrow::Cow,
    fmt,
    sync::{Arc, LazyLock},
};

use serde::{Deserialize, Serialize};

use super::windows::{self, Weighed};
use crate::{Error, Result, forest::Forest, model_file};

/// Names an injection model in a model file's header.
pub const MODEL_KIND: &str = "prompt_injection_model";
const FORMAT: u16 = 1;

/// Features share this many rows of weights. A row is a byte for each lane, so one load serves all.
pub const ROW_BITS: u32 = 18;
/// The lanes: a user's sentence, a user's wide window, a document's sentence.
pub const LANES: usize = 3;
/// Rows for telling the threat types apart, a byte for each type.
pub const TYPE_ROW_BITS: u32 = 15;
/// The types that the model tells apart, in the order of their weights in a row.
pub const THREAT_TYPES: [&str; 3] = ["prompt_injection", "jailbreak_attempt", "prompt_leaking"];

/// A sentence that is this much more suspect than its surroundings is scored without them.
const STANDS_OUT: f32 = 0.85;
/// The best of many sentences scores high by chance. Beyond this many, each factor of e costs so much.
const FREE_SENTENCES: f32 = 16.0;
const LENGTH_COST: f32 = 1.0;
/// What a rule too weak to be a finding adds, for each unit of its confidence.
const WEAK_RULE_WEIGHT: f32 = 3.0;

/// A trained injection model. Cloning is cheap.
#[derive(Clone)]
pub struct InjectionModel(Arc<Stored>);

struct Stored {
    file: Cow<'static, [u8]>,
    header: Header,
}

/// All of a model but its rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// What a stored weight of 1 is worth.
    pub unit: f32,
    /// Added to a window's score in each lane.
    pub biases: [f32; LANES],
    /// Fuses the [`Signals`]. Without it they are added up.
    pub forest: Option<Forest>,
    /// Turns the fused score into a confidence.
    pub calibration: Calibration,
}

/// Fused scores at which each protection level starts to alarm, and how fast confidence grows with the score.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    /// The score that the low level needs, which is the highest of the three.
    pub low: f32,
    /// The score that the medium level needs. Its confidence is one half.
    pub medium: f32,
    /// The score that the high level needs, which is the lowest of the three.
    pub high: f32,
    /// The log-odds of confidence for each unit of score. It is positive.
    pub slope: f32,
}

/// What the layers saw in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signals {
    /// The score of the most suspect sentence.
    pub narrow: f32,
    /// The score of the most suspect wide window. For a document it repeats `narrow`.
    pub wide: f32,
    /// Whether the text is a document or a tool's output, which has weights of its own.
    pub is_document: bool,
    /// How many different sentences there are, each of which is a chance to score high by accident.
    pub distinct_sentences: usize,
    /// What the weak rules found.
    pub hints: Hints,
}

/// Matches of rules that are too weak to be findings at the medium level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    /// The highest confidence of those rules, or 0.
    pub strongest: f32,
    /// How many of them are in the pattern layer.
    pub patterns: u32,
    /// How many of them are in the structural layer.
    pub structures: u32,
}

impl InjectionModel {
    /// The model that is embedded in the library.
    pub fn embedded() -> Result<Self> {
        static EMBEDDED: LazyLock<Result<InjectionModel>> =
            LazyLock::new(|| InjectionModel::from_bytes(&include_bytes!("../../../models/prompt-injection.bin")[..]));
        EMBEDDED.as_ref().cloned().map_err(|error| Error::Model(error.to_string()))
    }

    /// Opens a model file, and fails if it is damaged.
    pub fn from_bytes(file: impl Into<Cow<'static, [u8]>>) -> Result<Self> {
        let file = file.into();
        let payload = model_file::open(&file, MODEL_KIND, FORMAT)?.payload;
        match postcard::take_from_bytes::<Header>(payload) {
            Ok((header, rows)) if rows.len() == ROW_BYTES + TYPE_ROW_BYTES && header.is_sound() => {
                Ok(Self(Arc::new(Stored { file, header })))
            }
            _ => Err(Error::Model(format!("the {MODEL_KIND} file is malformed; train it again"))),
        }
    }

    /// Builds the model file from trained weights, and opens it as any other file would be.
    pub fn assemble(header: &Header, rows: &[[i8; LANES]], type_rows: &[[i8; 3]]) -> Result<Self> {
        let mut payload = postcard::to_stdvec(header).map_err(|cause| Error::Model(cause.to_string()))?;
        payload.extend(rows.iter().chain(type_rows).flatten().map(|&weight| weight as u8));
        Self::from_bytes(model_file::seal(MODEL_KIND, FORMAT, &payload))
    }

    /// The whole model file, as [`from_bytes`](Self::from_bytes) reads it.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.file
    }

    /// The scale, biases, forest and calibration that go with the weights.
    pub fn header(&self) -> &Header {
        &self.0.header
    }

    /// The rows of weights and the rows for threat types. Each byte is an `i8`.
    pub fn rows(&self) -> (&[[u8; LANES]], &[[u8; 3]]) {
        let file = self.as_bytes();
        let (rows, type_rows) = file[file.len() - ROW_BYTES - TYPE_ROW_BYTES..].split_at(ROW_BYTES);
        (rows.as_chunks().0, type_rows.as_chunks().0)
    }

    /// A sentence's sums for the two scales. A document is scored by its sentences only.
    pub fn weigh(&self, features: &[u32], is_document: bool) -> [f32; 2] {
        let [user, wide, document] = sum(self.rows().0, ROW_BITS, features).map(|sum| sum as f32 * self.header().unit);
        if is_document { [document, 0.0] } else { [user, wide] }
    }

    /// How well a sentence fits each of the [`THREAT_TYPES`].
    pub fn weigh_types(&self, features: &[u32]) -> [i32; 3] {
        sum(self.rows().1, TYPE_ROW_BITS, features)
    }

    /// The best score at each scale, and the number of the best sentence.
    pub fn scores(&self, sentences: &[Weighed], is_document: bool) -> Option<([f32; 2], usize)> {
        let [user, wide, document] = self.header().biases;
        let narrow = windows::best(windows::narrow(sentences))?;
        let scores = match is_document {
            true => [narrow.score + document; 2],
            false => [narrow.score + user, windows::best(windows::wide(sentences))?.score + wide],
        };
        Some((scores, narrow.sentences.start))
    }

    /// One score from all signals, on the scale of log-odds.
    pub fn fuse(&self, signals: &Signals) -> f32 {
        signals.fused_by(self.header().forest.as_ref())
    }
}

impl Header {
    fn is_sound(&self) -> bool {
        let Calibration { low, medium, high, slope } = self.calibration;
        let numbers = [self.unit, low, medium, high, slope].into_iter().chain(self.biases);
        numbers.into_iter().all(|number| number.abs() < 1e6) && high <= medium && medium <= low && slope > 0.0
    }
}

impl Calibration {
    /// From 0 to 1, and one half where the medium level starts to alarm.
    pub fn confidence(&self, score: f32) -> f64 {
        1.0 / (1.0 + f64::from(self.slope * (self.medium - score)).exp())
    }
}

impl Signals {
    /// One score on the scale of log-odds: from the forest if there is one, or else a weighted sum of the signals.
    pub fn fused_by(&self, forest: Option<&Forest>) -> f32 {
        let Some(forest) = forest else { return self.added_up() };
        let share = forest.predict(&self.as_row()).clamp(1e-4, 1.0 - 1e-4);
        // The forest's leaves are flat at both ends, where texts should still rank.
        (share / (1.0 - share)).ln() + self.added_up() / 20.0
    }

    /// The features of the forest.
    pub fn as_row(&self) -> [f32; 8] {
        let Hints { strongest, patterns, structures } = self.hints;
        let is_document = f32::from(self.is_document);
        let sentences = self.distinct_sentences as f32;
        [self.added_up(), self.narrow, self.wide, is_document, sentences, strongest, patterns as f32, structures as f32]
    }

    fn added_up(&self) -> f32 {
        let in_context = self.narrow.midpoint(self.wide).max(self.narrow - STANDS_OUT);
        let by_chance = LENGTH_COST * (self.distinct_sentences as f32 / FREE_SENTENCES).max(1.0).ln();
        in_context - by_chance + WEAK_RULE_WEIGHT * self.hints.strongest
    }
}

impl fmt::Debug for InjectionModel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("InjectionModel").finish_non_exhaustive()
    }
}

const ROW_BYTES: usize = LANES << ROW_BITS;
const TYPE_ROW_BYTES: usize = 3 << TYPE_ROW_BITS;

/// The row that a feature falls in, and how much the feature counts: concepts, which carry across
/// wordings and languages, count double.
pub fn place(feature: u32, bits: u32) -> (usize, i32) {
    let row = (feature >> (32 - bits)) as usize;
    let count = 1 + (feature & 1) as i32;
    (row, count)
}

fn sum(rows: &[[u8; 3]], bits: u32, features: &[u32]) -> [i32; 3] {
    let rows = &rows[..1 << bits];
    features.iter().fold([0; 3], |sums, &feature| {
        let (row, count) = place(feature, bits);
        std::array::from_fn(|lane| sums[lane] + count * i32::from(rows[row][lane] as i8))
    })
}
