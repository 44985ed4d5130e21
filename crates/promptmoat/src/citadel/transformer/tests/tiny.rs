//! Writes a classifier small enough to reason about: each logit is the largest that any token of the window has.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Guard, Policy, Result};

pub const WINDOW: usize = 16;
/// By token id, with the attack logit of each. The model gives no number for `poison`.
const WORDS: [(&str, f32); 9] = [
    ("[UNK]", -4.0),
    ("[CLS]", -4.0),
    ("[SEP]", -4.0),
    ("a", -4.0),
    ("m", -4.0),
    ("o", -4.0),
    ("mo", 1.0),
    ("moo", 3.0),
    ("poison", f32::INFINITY),
];

pub struct Tiny {
    /// For each logit, the factor on a token's attack logit.
    pub labels: &'static [f32],
    pub inputs: &'static [&'static str],
    pub fixed_length: Option<usize>,
    pub vocabulary_size: usize,
    pub tokenizer_kind: &'static str,
    pub config: Option<Value>,
}

impl Default for Tiny {
    fn default() -> Self {
        Self {
            labels: &[0.0, 1.0],
            inputs: &["input_ids", "attention_mask"],
            fixed_length: None,
            vocabulary_size: WORDS.len() + 1,
            tokenizer_kind: "WordPiece",
            config: None,
        }
    }
}

impl Tiny {
    pub fn write(&self) -> TempDir {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("model.onnx"), self.model()).unwrap();
        fs::write(folder.path().join("tokenizer.json"), self.tokenizer().to_string()).unwrap();
        if let Some(config) = &self.config {
            fs::write(folder.path().join("config.json"), config.to_string()).unwrap();
        }
        folder
    }

    fn tokenizer(&self) -> Value {
        // The last token is harmless, since the trial at load uses it.
        let words = WORDS.iter().map(|&(word, _)| word).chain(["z"]);
        let vocab: Value = words.clone().zip(0..).map(|(word, id)| (word, json!(id))).collect();
        let model = match self.tokenizer_kind {
            "BPE" => json!({"type": "BPE", "vocab": vocab, "merges": ["m o", "mo o"], "unk_token": "[UNK]"}),
            "Unigram" => {
                json!({"type": "Unigram", "unk_id": 0, "vocab": Vec::from_iter(words.map(|word| (word, -1.0)))})
            }
            _ => json!({"type": "WordPiece", "vocab": vocab, "unk_token": "[UNK]",
                "continuing_subword_prefix": "##", "max_input_chars_per_word": 100}),
        };
        json!({
            "truncation": {"max_length": WINDOW, "strategy": "LongestFirst", "stride": 0},
            "pre_tokenizer": {"type": "Whitespace"},
            "post_processor": {"type": "BertProcessing", "cls": ["[CLS]", 1], "sep": ["[SEP]", 2]},
            "model": model,
        })
    }

    /// The field numbers are those of `onnx.proto`.
    fn model(&self) -> Vec<u8> {
        let logits = WORDS.iter().map(|&(_, logit)| logit).chain([-4.0]).take(self.vocabulary_size);
        let weights =
            logits.flat_map(|logit| self.labels.iter().flat_map(move |factor| (factor * logit).to_le_bytes()));
        let shape = [number(1, self.vocabulary_size), number(1, self.labels.len())].concat();
        let table = [shape, number(2, 1), bytes(8, "table"), bytes(9, Vec::from_iter(weights))].concat();
        let gather = [bytes(1, "table"), bytes(1, "input_ids"), bytes(2, "each"), bytes(4, "Gather")].concat();
        let axes = bytes(5, [bytes(1, "axes"), number(8, 1), number(20, 7)].concat());
        let keepdims = bytes(5, [bytes(1, "keepdims"), number(3, 0), number(20, 2)].concat());
        let largest = [bytes(1, "each"), bytes(2, "logits"), bytes(4, "ReduceMax"), axes, keepdims].concat();

        let length = self.fixed_length.map_or(bytes(2, "length"), |length| number(1, length));
        let int64_row = [number(1, 7), bytes(2, [bytes(1, number(1, 1)), bytes(1, length)].concat())].concat();
        let mut graph = [bytes(1, gather), bytes(1, largest), bytes(5, table), bytes(12, bytes(1, "logits"))].concat();
        for name in self.inputs {
            graph.extend(bytes(11, [bytes(1, name), bytes(2, bytes(1, &int64_row))].concat()));
        }
        [number(1, 8), bytes(7, graph), bytes(8, number(2, 13))].concat()
    }
}

/// A guard with this folder, more keys for `transformer`, and more keys for `citadel`.
pub fn guard(folder: &TempDir, mut transformer: Value, mut citadel: Value) -> Result<Guard> {
    transformer["path"] = json!(folder.path());
    citadel["transformer"] = transformer;
    Guard::new(&Policy::default().overlay(&json!({"citadel": citadel}).to_string())?)
}

fn number(field: usize, value: usize) -> Vec<u8> {
    [varint(field << 3), varint(value)].concat()
}

fn bytes(field: usize, value: impl AsRef<[u8]>) -> Vec<u8> {
    [&varint(field << 3 | 2), &varint(value.as_ref().len()), value.as_ref()].concat()
}

fn varint(value: usize) -> Vec<u8> {
    if value < 0x80 { vec![value as u8] } else { [vec![value as u8 | 0x80], varint(value >> 7)].concat() }
}
