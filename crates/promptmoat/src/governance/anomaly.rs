//! The anomaly models: hashed TF-IDF, PCA, and a one-class SVM with an RBF kernel.
//!
//! PCA alone puts a foreign text near the centre, since it has none of the words that the components are made of,
//! and the SVM then finds it more normal than normal traffic. So the SVM also reads a few *traits*: how new the
//! words are, what PCA could not express, and the text's shape.

use serde::{Deserialize, Serialize};

use super::{
    models::malformed,
    vocabulary::{Vocabulary, slot},
};
use crate::{
    Result, model_file,
    normalize::{Folded, Kind, Token, tokenize},
};

/// It changes when a feature does.
const FORMAT: u16 = 1;

/// Unseen words, rarity, unseen pairs, length, punctuation, digits, and the residual of PCA.
pub const TRAITS: usize = 7;

/// Added to the number of tokens under each share, so that one odd word does not decide a very short text.
const SMOOTHING: f32 = 3.0;
/// A pasted document can be this long in normal traffic, and more length tells nothing more.
const LONG_TEXT_TOKENS: f32 = 4096.0;

/// A fitted model. `promptmoat-train` fills it in.
#[derive(Clone, Serialize, Deserialize)]
pub struct AnomalyModel {
    /// The first step, from a text to a point.
    pub embedding: Embedding,
    /// The second step, which rescales that point.
    pub scaling: Scaling,
    /// The last step, which measures how near the point lies to normal traffic.
    pub svm: Svm,
    /// The SVM's density below which a text is anomalous.
    pub cut: f64,
    /// The raw score that moves the normalised score by one unit of log-odds.
    pub spread: f64,
}

/// Turns a text into its principal components and traits.
#[derive(Clone, Serialize, Deserialize)]
pub struct Embedding {
    /// The words of the training texts, for the traits that measure novelty.
    pub vocabulary: Vocabulary,
    /// For each hashed feature, its inverse document frequency.
    pub idf: Vec<f32>,
    /// For each hashed feature, its mean.
    pub mean: Vec<f32>,
    /// For each hashed feature, its weight in each component.
    pub loadings: Vec<Vec<f32>>,
    /// The components of the mean.
    pub centre: Vec<f32>,
}

/// Brings components and traits to comparable sizes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Scaling {
    /// Multiplies all the principal components alike.
    pub component_factor: f32,
    /// Subtracted from each trait. What falls below zero counts as zero.
    pub trait_means: [f32; TRAITS],
    /// Multiplies each trait after its mean is subtracted.
    pub trait_factors: [f32; TRAITS],
}

/// A one-class support vector machine with an RBF kernel.
#[derive(Clone, Serialize, Deserialize)]
pub struct Svm {
    /// How fast the kernel falls with the squared distance between two points.
    pub gamma: f32,
    /// Each support vector after its weight. The weights add up to 1.
    pub support: Vec<(f32, Vec<f32>)>,
}

/// A text as the hashes of its tokens.
pub struct Terms {
    hashes: Vec<u32>,
    signs: usize,
    numbers: usize,
}

impl AnomalyModel {
    /// Opens a model file, and fails if it is damaged or not of this kind.
    pub fn from_file(file: &[u8], kind: &str) -> Result<Self> {
        let payload = model_file::open(file, kind, FORMAT)?.payload;
        postcard::from_bytes(payload).ok().filter(Self::is_sound).ok_or_else(|| malformed(kind))
    }

    /// The bytes of a model file. `kind` says whether the model is for prompts or for responses.
    pub fn to_file(&self, kind: &str) -> Result<Vec<u8>> {
        Ok(model_file::seal(kind, FORMAT, &postcard::to_stdvec(self).map_err(|_| malformed(kind))?))
    }

    /// Negative is anomalous. It is rounded here, so that the verdict follows from the score as it is shown.
    pub fn raw_score(&self, text: &Terms) -> f64 {
        let density = self.svm.density(&self.scaling.apply(self.embedding.embed(text)));
        // Adding 0 turns -0 into 0.
        ((density - self.cut) * 1e6).round() / 1e6 + 0.0
    }

    /// From 0 to 1, higher for stranger texts, and 0.5 where the raw score is 0.
    pub fn normalise(&self, raw_score: f64) -> f64 {
        1.0 / (1.0 + (raw_score / self.spread).exp())
    }

    fn is_sound(&self) -> bool {
        let Self { embedding: Embedding { idf, mean, loadings, centre, .. }, scaling, svm, cut, spread } = self;
        let is_vector = |values: &[f32], length| values.len() == length && values.iter().all(|value| value.abs() < 1e6);
        !idf.is_empty()
            && [idf, mean].iter().all(|values| is_vector(values, loadings.len()))
            && loadings.iter().chain([centre]).all(|values| is_vector(values, centre.len()))
            && [scaling.trait_means, scaling.trait_factors].iter().all(|values| is_vector(values, TRAITS))
            && scaling.component_factor.is_finite()
            && svm.support.iter().all(|(weight, point)| weight.is_finite() && is_vector(point, centre.len() + TRAITS))
            && [f64::from(svm.gamma), *spread].iter().all(|value| value.is_finite() && *value > 0.0)
            && cut.abs() < 1e6
    }
}

impl Embedding {
    /// The components, and then the traits.
    pub fn embed(&self, text: &Terms) -> Vec<f32> {
        let mut point: Vec<f32> = self.centre.iter().map(|value| -value).collect();
        let mut distance = squared_length(&self.mean);
        for (feature, value) in text.tf_idf(&self.idf) {
            point.iter_mut().zip(&self.loadings[feature]).for_each(|(sum, loading)| *sum += value * loading);
            distance += value * (value - 2.0 * self.mean[feature]);
        }
        let residual = distance - squared_length(&point);
        let tokens = text.hashes.len() as f32 + SMOOTHING;
        point.extend(self.vocabulary.novelty(text).map(|sum| sum / tokens));
        let length = tokens.min(LONG_TEXT_TOKENS).ln();
        point.extend([length, text.signs as f32 / tokens, text.numbers as f32 / tokens, residual]);
        point
    }
}

impl Scaling {
    /// Only a trait above its mean counts: a text of very familiar words is no anomaly.
    pub fn apply(&self, mut point: Vec<f32>) -> Vec<f32> {
        if let Some((components, traits)) = point.split_last_chunk_mut::<TRAITS>() {
            components.iter_mut().for_each(|value| *value *= self.component_factor);
            for ((value, mean), factor) in traits.iter_mut().zip(self.trait_means).zip(self.trait_factors) {
                *value = (*value - mean).max(0.0) * factor;
            }
        }
        point
    }
}

impl Svm {
    /// The weighted likeness to the support vectors, from 0 to 1.
    pub fn density(&self, point: &[f32]) -> f64 {
        self.support.iter().map(|(weight, vector)| f64::from(weight * kernel(self.gamma, point, vector))).sum()
    }
}

impl Terms {
    /// Folds and tokenises a text. All numbers get the same hash.
    pub fn of(text: &str) -> Self {
        Self::of_tokens(&tokenize(&Folded::of(text).text))
    }

    /// The features that the text has, with their values: sublinear counts times `idf`, to a length of 1.
    pub fn tf_idf(&self, idf: &[f32]) -> Vec<(usize, f32)> {
        let mut counts = vec![0_u32; idf.len()];
        self.words().chain(self.pairs()).for_each(|term| counts[slot(term, idf.len())] += 1);
        let present = counts.into_iter().enumerate().filter(|&(_, count)| count > 0);
        let mut values: Vec<_> = present.map(|(at, count)| (at, (1.0 + (count as f32).ln()) * idf[at])).collect();
        let length = values.iter().map(|(_, value)| value * value).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
        values.iter_mut().for_each(|(_, value)| *value /= length);
        values
    }

    pub(super) fn of_tokens(tokens: &[Token]) -> Self {
        let count = |kinds: &[Kind]| tokens.iter().filter(|token| kinds.contains(&token.kind)).count();
        // Amounts, dates and ids are new every time, so all numbers are one word.
        let hashes = tokens.iter().map(|token| if token.kind == Kind::Number { 1 } else { token.hash }).collect();
        Self { hashes, signs: count(&[Kind::Punctuation]), numbers: count(&[Kind::Number, Kind::Mixed]) }
    }

    pub(super) fn words(&self) -> impl Iterator<Item = u32> {
        self.hashes.iter().copied()
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = u32> {
        self.hashes.windows(2).map(|pair| pair[0].rotate_left(13).wrapping_mul(0x85eb_ca6b) ^ pair[1])
    }
}

/// The RBF kernel.
pub fn kernel(gamma: f32, a: &[f32], b: &[f32]) -> f32 {
    // Floats are added in the order written, so only separate sums let the compiler use vector instructions.
    let (a_blocks, a_rest) = a.as_chunks::<8>();
    let (b_blocks, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        (0..8).for_each(|lane| sums[lane] += (a[lane] - b[lane]) * (a[lane] - b[lane]));
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| (a - b) * (a - b)).sum();
    (-gamma * (sums.iter().sum::<f32>() + rest)).exp()
}

fn squared_length(vector: &[f32]) -> f32 {
    vector.iter().map(|value| value * value).sum()
}
