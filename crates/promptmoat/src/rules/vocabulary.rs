//! Named word lists by language, and the `{{…}}` macros through which patterns share them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    literals::{self, Literal},
    schema::Flag,
    syntax,
};
use crate::spelling;

const MAX_NESTING: usize = 8;
const MAX_EXPANSION_BYTES: usize = 1 << 20;
const MAX_GAP: usize = 200;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Vocabularies(BTreeMap<String, Entries>);

/// Regex fragments by language code. Those under `any` belong to every language.
pub type Entries = BTreeMap<String, Vec<String>>;

/// How a gap of words is written out.
#[derive(Clone, Copy)]
pub enum Gaps {
    /// For matching. Unbounded repeats keep the DFA small.
    Exact,
    /// For the prefilter: a stand-in of the length that such a gap is allowed.
    Measured,
}

impl Vocabularies {
    pub fn insert(&mut self, name: &str, entries: Entries) {
        self.0.insert(name.into(), entries);
    }

    /// Adds those of `base` whose names are not taken.
    pub fn inherit(&mut self, base: &Self) {
        for (name, entries) in &base.0 {
            self.0.entry(name.clone()).or_insert_with(|| entries.clone());
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Writes out a pattern's macros, with the words of one language or of all.
    pub fn expand(&self, pattern: &str, language: Option<&str>, gaps: Gaps) -> Result<String, String> {
        let mut out = String::new();
        self.expand_into(&mut out, pattern, language, gaps, 0)?;
        Ok(out)
    }

    /// The folded phrases that show a vocabulary's presence in a text.
    pub fn phrases(&self, name: &str) -> Result<Vec<Literal>, String> {
        let mut phrases = Vec::new();
        for (language, entries) in self.0.get(name).into_iter().flatten() {
            for entry in entries {
                let language = Some(language.as_str()).filter(|&language| language != "any");
                let source = self.expand(&format!(r"\b(?:{entry})\b"), language, Gaps::Measured);
                let hir = source.and_then(|source| syntax::parse(&source, &[Flag::Normalized]));
                let hir = hir.map_err(|why| format!("vocabulary {name}: {why}"))?;
                phrases.extend(literals::most_selective(&syntax::fold(&hir)));
            }
        }
        Ok(phrases)
    }

    fn expand_into(
        &self,
        out: &mut String,
        pattern: &str,
        language: Option<&str>,
        gaps: Gaps,
        depth: usize,
    ) -> Result<(), String> {
        if depth > MAX_NESTING || out.len() > MAX_EXPANSION_BYTES {
            return Err("a vocabulary includes itself or grows too large; use fewer `{{…}}` within vocabularies".into());
        }
        let mut rest = pattern;
        while let Some((before, name, after)) = next_macro(rest) {
            out.push_str(before);
            rest = after;
            let count = |digits: &str| {
                let count = digits.parse().ok().filter(|&count: &usize| count <= MAX_GAP);
                count.ok_or_else(|| format!("a gap such as `{{{{..3}}}}` takes a number up to {MAX_GAP}"))
            };
            if let Some(words) = name.strip_prefix("..") {
                out.push_str(&match (count(words)?, gaps) {
                    (words, Gaps::Exact) => format!(r"(?:[^\w.!?]+(?:\w+(?:\.\w+)*[^\w.!?]+){{0,{words}}})"),
                    (words, Gaps::Measured) => format!(r"(?:\b[ -~]{{1,{}}}\b)", 8 + 24 * words),
                });
            } else if let Some(characters) = name.strip_prefix('~') {
                out.push_str(&format!("(?:[^.!?]{{0,{}}})", count(characters)?));
            } else {
                let (name, language) = name.split_once('.').map_or((name, language), |(name, own)| (name, Some(own)));
                let entries = self.0.get(name).ok_or_else(|| spelling::unknown("vocabulary", name, self.names()))?;
                let wanted =
                    entries.iter().filter(|(code, _)| *code == "any" || language.is_none_or(|one| one == *code));
                let mut opening = "(?:";
                for (code, entry) in wanted.flat_map(|(code, entries)| entries.iter().map(move |entry| (code, entry))) {
                    out.push_str(std::mem::replace(&mut opening, "|"));
                    self.expand_into(out, entry, if code == "any" { language } else { Some(code) }, gaps, depth + 1)?;
                }
                // With no word in this language, the group matches nothing.
                out.push_str(if opening == "|" { ")" } else { "[a&&b]" });
            }
        }
        out.push_str(rest);
        Ok(())
    }
}

/// Splits a pattern round its first macro. Other doubled braces, as in `\{{2}`, are the regex's own.
fn next_macro(pattern: &str) -> Option<(&str, &str, &str)> {
    pattern.match_indices("{{").find_map(|(at, _)| {
        let (name, after) = pattern[at + 2..].split_once("}}")?;
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.~".contains(c));
        let is_escaped = pattern[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
        (is_name && !is_escaped).then_some((&pattern[..at], name, after))
    })
}
