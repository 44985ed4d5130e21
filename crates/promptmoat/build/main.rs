//! Compiles the rule packs and the lexicon, so that a process starts without parsing YAML or patterns.
//!
//! The engine's own modules do the work, as they do for a user's rules. Each is only partly used here.
#![allow(dead_code)]

#[path = "../src/byte_search.rs"]
mod byte_search;
#[path = "../src/error.rs"]
mod error;
mod lexicon;
#[path = "../src/prefetch.rs"]
mod prefetch;
#[path = "../src/report.rs"]
mod report;
#[path = "../src/spelling.rs"]
mod spelling;
#[path = "../src/text_file.rs"]
mod text_file;

#[path = "../src/normalize"]
mod normalize {
    mod fold;
    mod letters;
    pub mod tokens;
    pub mod word_table;
    pub use fold::Folded;
    pub use letters::{fold_char, is_invisible};
}

#[path = "../src/rules"]
mod rules {
    pub mod compiled;
    pub mod hits;
    pub mod index;
    pub mod keys;
    pub mod literals;
    pub mod loader;
    pub mod program;
    pub mod schema;
    pub mod syntax;
    pub mod vocabulary;
}

use std::{env, fs, path::Path};

use error::{Error, MAX_TEXT_BYTES, Result};
use lexicon::Lexicon;
use report::{Layer, Role, Severity};
use rules::{compiled::CompiledRules, loader::Sources, vocabulary::Vocabularies};

fn main() {
    println!("cargo::rerun-if-changed=packs");
    println!("cargo::rerun-if-changed=src/normalize/words.txt");
    if let Err(error) = build() {
        println!("cargo::error={}", error.to_string().replace('\n', " "));
    }
}

fn build() -> Result<(), Box<dyn std::error::Error>> {
    let out = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    let write = |name: &str, bytes: &[u8]| fs::write(Path::new(&out).join(name), bytes);
    let compiled = CompiledRules::compile(Sources::read(Path::new("packs"))?, &Vocabularies::default(), true)?;
    write("rules.bin", &postcard::to_stdvec(&compiled)?)?;

    let mut lexicon = Lexicon::default();
    lexicon.add_ordinary(&normalize::Folded::of(&fs::read_to_string("src/normalize/words.txt")?).text);
    for name in compiled.vocabularies.names() {
        // The model's cues are everyday words. Correcting each near miss of one would cost time and find little.
        let add = if name.starts_with("cue_") { Lexicon::add_ordinary } else { Lexicon::add_key };
        compiled.vocabularies.phrases(name)?.iter().for_each(|phrase| add(&mut lexicon, &phrase.text()));
    }
    Ok(lexicon.finish().iter().try_for_each(|(name, bytes)| write(name, bytes))?)
}
