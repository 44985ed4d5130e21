//! The files that a user gives: models, rules, policies and rows. One that loads must also work.

use std::io::{self, Cursor, Read};

use promptmoat::{
    Direction, Guard, Policy, Role, RuleSet, Scorer,
    internal::{
        governance::{PII_MODEL, PROMPT_ANOMALY_MODEL},
        injection::{InjectionModel, LANES, MODEL_KIND, ROW_BITS, TYPE_ROW_BITS},
        model_file::seal,
        privacy::training::guard_with,
    },
};
use promptmoat_wire::logs::{Event, TextFields};

use crate::{
    SAMPLE, choice, guard_of,
    input::{reader::Reader, source},
    step_of,
    texts::{assert_scores, assert_sound},
};

/// More than the tagger's weights and the index of its lexicon.
const TAGGER_BYTES: usize = 1_200_000;
/// Of a gzip file, which may unpack to far more than its size.
const MAX_UNPACKED_BYTES: u64 = 1 << 16;

/// The input is a payload, and gets a valid checksum here. The large tables are filled by repeating it.
pub fn model(input: &[u8]) {
    let (choice, payload) = choice(input);
    let repeated = |length: usize| {
        let mut bytes = payload.repeat(length / payload.len().max(1) + 1);
        bytes.resize(length, 0);
        bytes
    };
    match choice % 4 {
        kind @ (0 | 1) => {
            let file = seal([PII_MODEL, PROMPT_ANOMALY_MODEL][kind], 1, payload);
            if let Ok(scorer) = Scorer::new(guard_of(0)).with_model(&file) {
                assert_scores(&scorer, SAMPLE);
            }
        }
        2 => {
            let rows = repeated((LANES << ROW_BITS) + (3 << TYPE_ROW_BITS));
            if let Ok(model) = InjectionModel::from_bytes(seal(MODEL_KIND, 1, &[payload, &rows].concat())) {
                let guard = Guard::builder(&Policy::default()).injection_model(model).build().unwrap();
                assert_sound(&guard, SAMPLE, Role::User);
            }
        }
        _ => {
            let file = seal("pii-tagger", 1, &repeated(TAGGER_BYTES));
            if let Ok(privacy) = guard_with(&guard_of(1).policy().privacy_guard, file) {
                privacy.find(SAMPLE, Direction::Input).unwrap();
            }
        }
    }
}

pub fn rules(input: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    let Ok(rules) = RuleSet::builtin().with_dir(file.path()) else { return };
    let own = rules.iter().last().unwrap();
    let examples = own.examples.should_match.clone();
    let Ok(guard) = Guard::builder(&Policy::default()).rules(rules).build() else { return };
    for text in examples.iter().map(String::as_str).chain([SAMPLE]) {
        assert_sound(&guard, text, Role::User);
    }
}

/// A policy also reads back as it was written.
pub fn policy(input: &[u8]) {
    let Some(policy) = str::from_utf8(input).ok().and_then(|yaml| Policy::from_yaml(yaml).ok()) else { return };
    assert_eq!(Policy::from_yaml(&policy.to_yaml().unwrap()).unwrap(), policy);
    // These name files, and the fuzzer must not choose what is read.
    if policy.citadel.model.is_none()
        && policy.citadel.transformer.is_none()
        && let Ok(guard) = Guard::new(&policy)
    {
        assert_sound(&guard, SAMPLE, Role::User);
    }
}

/// A file gives the same rows and faults however its reads are cut, as they are in a pipe.
pub fn rows(input: &[u8]) {
    let (choice, file) = choice(input);
    let Ok(unpacked) = source::unwrap(Box::new(Cursor::new(file.to_vec()))) else { return };
    let mut bytes = Vec::new();
    if unpacked.take(MAX_UNPACKED_BYTES).read_to_end(&mut bytes).is_ok() {
        assert_eq!(read_rows(&bytes, step_of(choice)), read_rows(&bytes, usize::MAX));
    }
}

fn read_rows(bytes: &[u8], step: usize) -> Vec<String> {
    let mut seen = Vec::new();
    let mut read = || -> anyhow::Result<()> {
        let mut reader = Reader::new(Box::new(Trickle(Cursor::new(bytes.to_vec()), step)), &["text", "prompt"])?;
        while let Some(batch) = reader.next_batch()? {
            batch.each_row(reader.layout(), |row| {
                let fields = row.map(|row| {
                    let event = row.to_object().map(|fields| Event::new(fields, &TextFields::default()));
                    (row.text("text"), row.value("a.b"), row.role(), event.map(|event| (event.prompt, event.fields)))
                });
                seen.push(format!("{fields:?}"));
            });
        }
        Ok(())
    };
    let fault = read().err();
    seen.extend(fault.map(|fault| fault.to_string()));
    seen
}

struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}
