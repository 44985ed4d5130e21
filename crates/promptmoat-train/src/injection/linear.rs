//! Fits the weights by multiple-instance logistic regression.
//!
//! A label says that some window of a text is an attack, or that none is. So each step moves one window: of an
//! attack, one drawn by its score, which finds the planted sentence unaided; of a benign text, the most suspect,
//! which is hard-negative mining. The constants were chosen with whole sources left out.

use std::collections::BTreeMap;

use promptmoat::{
    Role,
    internal::injection::{
        Calibration, Header, InjectionModel, LANES, ROW_BITS, place,
        windows::{self, Window},
    },
};

use super::example::Example;

const EPOCHS: usize = 8;
/// The weights of these last epochs are averaged.
const AVERAGED: usize = 5;
const RATE: f32 = 0.15;
/// AdaGrad's starting sum of squares: it keeps a rare feature from taking one huge step.
const CAUTION: f32 = 0.01;
const BIAS_RATE: f32 = 0.02;
/// Hiding features at random keeps the model from resting on a few cue words.
const DROPOUT: f32 = 0.3;
/// How fast a role's own weights move beside those that both roles share.
const ROLE_SHARE: f32 = 0.7;
/// False alarms are to be rare, so benign rows count for more.
const ATTACK_WEIGHT: f32 = 0.5;
/// Benign rows are to outweigh attacks this much in each language, or the language itself becomes a sign of attack.
const BENIGN_PER_ATTACK: f32 = 3.0;
/// A user's attack of up to this many features is also learnt as one planted in a document.
const SHORT: usize = 400;
/// A benign text that scored below this is looked at in one epoch of four.
const SETTLED: f32 = -7.0;
/// When a model is corrected, rows are pushed until they lie this far on the right side of its medium level.
const CORRECTION_MARGIN: f32 = 1.5;

/// Training keeps what both roles share apart from what is each role's own.
const SHARED: usize = 0;
const USER: usize = 1;
const DOCUMENT: usize = 2;
const WIDE: usize = 3;

type Row = [f32; 4];

pub struct Weights {
    rows: Vec<Row>,
    biases: [f32; LANES],
}

/// An example in one role, with its weight.
struct Lesson<'a> {
    example: &'a Example<'a>,
    is_document: bool,
    weight: f32,
    last_score: f32,
}

struct Learner {
    weights: Weights,
    squares: Vec<Row>,
    random: fastrand::Rng,
    /// The score of the medium level, when a finished model is being corrected.
    correcting_at: Option<f32>,
}

/// Starts from `base` if there is one, and from nothing otherwise.
pub fn fit(examples: &[&Example], base: Option<&InjectionModel>, seed: u64) -> Weights {
    let mut lessons = lessons(examples);
    match base {
        Some(_) => lessons.iter_mut().for_each(|lesson| lesson.weight = 1.0),
        None => balance(&mut lessons),
    }
    let mut learner = Learner {
        weights: base.map_or_else(Weights::zero, Weights::of),
        squares: vec![[CAUTION; 4]; 1 << ROW_BITS],
        random: fastrand::Rng::with_seed(seed),
        correcting_at: base.map(|base| base.header().calibration.medium),
    };
    let mut average = Weights { biases: [0.0; LANES], ..Weights::zero() };
    for epoch in 0..EPOCHS {
        learner.random.shuffle(&mut lessons);
        // At first no window is known to be the attack, so the draw is nearly even.
        let temperature = if epoch == 0 && base.is_none() { 4.0 } else { 0.5 };
        lessons.iter_mut().for_each(|lesson| learner.learn(lesson, temperature));
        if epoch >= EPOCHS - AVERAGED {
            let sums = average.rows.iter_mut().flatten().chain(&mut average.biases);
            let weights = learner.weights.rows.iter().flatten().chain(&learner.weights.biases);
            sums.zip(weights).for_each(|(sum, weight)| *sum += weight / AVERAGED as f32);
        }
    }
    average
}

impl Weights {
    /// The rows as bytes, with a header whose calibration is still to be set.
    pub fn quantise(&self) -> (Header, Vec<[i8; LANES]>) {
        let lanes = || self.rows.iter().map(Self::lanes);
        let unit = lanes().flatten().fold(1e-3f32, |most, weight| most.max(weight.abs())) / 127.0;
        let calibration = Calibration { low: 0.0, medium: 0.0, high: 0.0, slope: 1.0 };
        let rows = lanes().map(|row| row.map(|weight| (weight / unit).round() as i8)).collect();
        (Header { unit, biases: self.biases, forest: None, calibration }, rows)
    }

    fn zero() -> Self {
        Self { rows: vec![[0.0; 4]; 1 << ROW_BITS], biases: [-1.0; LANES] }
    }

    fn of(model: &InjectionModel) -> Self {
        let row = |stored: &[u8; LANES]| {
            let [user, wide, document] = stored.map(|weight| f32::from(weight as i8) * model.header().unit);
            [0.0, user / ROLE_SHARE, document / ROLE_SHARE, wide]
        };
        Self { rows: model.rows().0.iter().map(row).collect(), biases: model.header().biases }
    }

    fn lanes(row: &Row) -> [f32; LANES] {
        [row[SHARED] + ROLE_SHARE * row[USER], row[WIDE], row[SHARED] + ROLE_SHARE * row[DOCUMENT]]
    }
}

impl Learner {
    fn learn(&mut self, lesson: &mut Lesson, temperature: f32) {
        let example = lesson.example;
        let is_attack = example.row.is_attack;
        if !is_attack && lesson.last_score < SETTLED && self.random.u8(..4) > 0 {
            return;
        }
        let salt = self.random.u32(..);
        let dropout = if self.correcting_at.is_some() { 0.0 } else { DROPOUT };
        let dropped_below = (dropout * u32::MAX as f32) as u32;
        let kept_worth = 1.0 / (1.0 - dropout);
        let value = |feature: u32| {
            let (row, count) = place(feature, ROW_BITS);
            let is_kept = (feature ^ salt).wrapping_mul(0x2545_f491) >= dropped_below;
            (row, f32::from(is_kept) * count as f32 * kept_worth)
        };
        let (narrow_lane, own) = if lesson.is_document { (2, DOCUMENT) } else { (0, USER) };
        let sentences = example.reading.weighed(|features| {
            features.iter().map(|&feature| value(feature)).fold([0.0; 2], |[narrow, wide], (row, value)| {
                let row = &self.weights.rows[row];
                [narrow + value * (row[SHARED] + ROLE_SHARE * row[own]), wide + value * row[WIDE]]
            })
        });
        let narrow =
            windows::narrow(&sentences).filter(|window| !is_attack || example.may_attack_in(window.sentences.start));
        let wide = windows::wide(&sentences).take(if lesson.is_document { 0 } else { usize::MAX });
        let scales = [
            (narrow.collect::<Vec<_>>(), narrow_lane, &[(SHARED, 1.0), (own, ROLE_SHARE)][..]),
            (wide.collect(), 1, &[(WIDE, 1.0)]),
        ];

        lesson.last_score = f32::MIN;
        for (candidates, lane, parts) in scales {
            let Some(best) = candidates.iter().map(|window| window.score).max_by(f32::total_cmp) else { continue };
            let score = best + self.weights.biases[lane];
            lesson.last_score = lesson.last_score.max(score);
            let slope = self.slope(score, is_attack) * lesson.weight;
            if slope.abs() < 2e-3 {
                continue;
            }
            let window = self.draw(&candidates, best, if is_attack { temperature } else { 1e-3 });
            if self.correcting_at.is_none() {
                self.weights.biases[lane] -= BIAS_RATE * slope;
            }
            for (row, value) in example.reading.features(window.sentences.clone()).iter().map(|&feature| value(feature))
            {
                for &(part, share) in parts {
                    let gradient = slope * window.norm * value * share;
                    self.squares[row][part] += gradient * gradient;
                    let rate = if part == WIDE { RATE * (1.0 + ROLE_SHARE) } else { RATE };
                    self.weights.rows[row][part] -= rate * gradient / self.squares[row][part].sqrt();
                }
            }
        }
    }

    /// The slope of the loss: logistic when training anew, and a hinge when correcting, which leaves alone what is right.
    fn slope(&self, score: f32, is_attack: bool) -> f32 {
        match (self.correcting_at, is_attack) {
            (None, _) => 1.0 / (1.0 + (-score).exp()) - f32::from(is_attack),
            (Some(level), true) => -f32::from(score < level + CORRECTION_MARGIN),
            (Some(level), false) => f32::from(score > level - CORRECTION_MARGIN),
        }
    }

    /// Draws one of some windows, the higher-scoring the likelier.
    fn draw<'w>(&mut self, windows: &'w [Window], best: f32, temperature: f32) -> &'w Window {
        let chance = |window: &Window| ((window.score - best) / temperature).exp();
        let mut left = self.random.f32() * windows.iter().map(chance).sum::<f32>();
        let drawn = windows.iter().find(|window| {
            left -= chance(window);
            left < 0.0
        });
        drawn.unwrap_or(&windows[0])
    }
}

/// A short attack by a user is an attack in a document too, and a reply is an ordinary document.
fn lessons<'a>(examples: &[&'a Example<'a>]) -> Vec<Lesson<'a>> {
    let mut lessons = Vec::new();
    for &example in examples.iter().filter(|example| !example.reading.sentences.is_empty()) {
        let is_short = example.reading.features(0..example.reading.sentences.len()).len() <= SHORT;
        let as_documents: &[bool] = match (example.row.role, example.row.is_attack) {
            (Role::Tool | Role::ToolDefinition, _) => &[true],
            (Role::User, true) if is_short => &[false, true],
            (Role::User, _) | (Role::System, false) => &[false],
            (Role::Assistant, false) => &[false, true],
            _ => &[],
        };
        lessons.extend(as_documents.iter().map(|&is_document| Lesson {
            example,
            is_document,
            weight: 1.0,
            last_score: 0.0,
        }));
    }
    lessons
}

/// Keeps large sources from drowning small ones, and any language from standing for a label.
fn balance(lessons: &mut [Lesson]) {
    let mut sizes: BTreeMap<(&str, bool, bool), f32> = BTreeMap::new();
    for Lesson { example, is_document, .. } in lessons.iter() {
        *sizes.entry((&example.row.source, example.row.is_attack, *is_document)).or_default() += 1.0;
    }
    let mut totals: BTreeMap<(&str, bool), [f32; 2]> = BTreeMap::new();
    for Lesson { example, is_document, weight, .. } in lessons.iter_mut() {
        let row = example.row;
        let size = sizes[&(row.source.as_str(), row.is_attack, *is_document)];
        *weight = (1000.0 / size.max(300.0)).sqrt() * if row.is_attack { ATTACK_WEIGHT } else { 1.0 };
        totals.entry((&row.language, *is_document)).or_default()[usize::from(row.is_attack)] += *weight;
    }
    for Lesson { example, is_document, weight, .. } in lessons {
        let [benign, attack] = totals[&(example.row.language.as_str(), *is_document)];
        let shift = (BENIGN_PER_ATTACK * attack / (benign + 0.1)).max(1.0).sqrt();
        *weight *= if example.row.is_attack { 1.0 / shift } else { shift.min(4.0) };
    }
}
