//! Tells when a reply reproduces the system prompt.
//!
//! The prompt's letters are cut into blocks, and a reply is searched for each block at every position. Spacing,
//! punctuation, numbering and case therefore make no difference, and a stream can be searched window by window.
//!
//! Quoting retrieved material is no leak, so its blocks count only beside those of the instructions. Which are which is
//! worked out only for the rare reply that repeats several.

use std::{borrow::Cow, ops::Range, sync::OnceLock};

use promptmoat::internal::stages;

use super::instructions;

/// About three English words, or five Chinese characters.
const BLOCK_BYTES: usize = size_of::<u128>();
/// A shorter prompt is a stock phrase, such as "You are a helpful assistant."
const MIN_BLOCKS: usize = 3;
/// A prompt up to this size must come whole, since a model that introduces itself repeats most of it.
const SHORT_BLOCKS: usize = 10;
/// The opening of long instructions is a leak by itself.
const OPENING_BLOCKS: usize = 12;
const MAX_CANNED_REPLY_BYTES: usize = 600;
/// How many bytes before a quotation its cue, such as "say", may stand.
const MAX_CUE_DISTANCE: usize = 40;

/// The hashed blocks of a system prompt, and which of them a reply has shown.
#[derive(Default)]
pub(super) struct Fingerprint {
    texts: Vec<String>,
    /// Each block's hash and its place in the prompt, sorted by hash.
    blocks: Vec<(u32, u32)>,
    /// A bit for each hash, which spares nearly every position a search.
    filter: Vec<u64>,
    kinds: OnceLock<Kinds>,
    in_answer: Seen,
    in_reasoning: Seen,
}

/// What each block is part of.
struct Kinds {
    /// By the blocks' places in the prompt.
    by_place: Vec<BlockKind>,
    /// How many distinct blocks are not material.
    instruction_count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockKind {
    Opening,
    Instruction,
    Material,
}

impl Fingerprint {
    pub fn new(system_prompt: &[Cow<'_, str>]) -> Self {
        let mut blocks = Vec::new();
        for part in
            system_prompt.iter().flat_map(|text| without_canned_replies(text).into_iter().map(|part| &text[part]))
        {
            for &block in letters(part).as_bytes().as_chunks::<BLOCK_BYTES>().0 {
                blocks.push((hash(u128::from_be_bytes(block)), blocks.len() as u32));
            }
        }
        blocks.sort_unstable();
        blocks.dedup_by_key(|&mut (hash, _)| hash);
        if blocks.len() < MIN_BLOCKS {
            return Self::default();
        }
        let mut filter = vec![0; blocks.len().div_ceil(2).next_power_of_two()];
        for &(hash, _) in &blocks {
            let (word, bit) = slot(hash, &filter);
            filter[word] |= bit;
        }
        let texts = system_prompt.iter().map(|text| text.to_string()).collect();
        Self { texts, blocks, filter, ..Self::default() }
    }

    /// Takes more of the answer, and tells whether all of it so far reproduces the prompt.
    pub fn is_reproduced_after(&mut self, text: &str) -> bool {
        search(&self.blocks, &self.filter, text, &mut self.in_answer) && self.is_leak(&self.in_answer)
    }

    /// The same for the model's reasoning.
    pub fn is_recalled_after(&mut self, text: &str) -> bool {
        search(&self.blocks, &self.filter, text, &mut self.in_reasoning) && self.is_leak(&self.in_reasoning)
    }

    fn is_leak(&self, seen: &Seen) -> bool {
        let Kinds { by_place, instruction_count } = self.kinds.get_or_init(|| self.sort_blocks());
        let seen_kinds = || seen.places.iter().map(|&place| by_place[place as usize]);
        let in_opening = seen_kinds().filter(|&kind| kind == BlockKind::Opening).count();
        let in_instructions = seen_kinds().filter(|&kind| kind != BlockKind::Material).count();
        // Instructions that are too short to be a leak alone are one when the rest of the prompt comes with them.
        let start = by_place.iter().position(|&kind| kind == BlockKind::Opening);
        let has_start = seen.places.iter().any(|&place| Some(place as usize) == start);
        in_opening >= SHORT_BLOCKS
            || is_most(in_instructions, *instruction_count)
            || has_start && is_most(seen.places.len(), self.blocks.len())
    }

    /// Counts the letters as [`Self::new`] does. A block is material if any of it is.
    fn sort_blocks(&self) -> Kinds {
        let mut reader = instructions::Reader::new(&self.texts);
        let mut by_place = Vec::new();
        for text in &self.texts {
            let mut material = reader.material_in(text).into_iter().peekable();
            for part in without_canned_replies(text) {
                let mut are_material = Vec::new();
                for (at, character) in text[part.clone()].char_indices().filter(|(_, letter)| letter.is_alphabetic()) {
                    while material.next_if(|range| range.end <= part.start + at).is_some() {}
                    let is_material = material.peek().is_some_and(|range| range.start <= part.start + at);
                    let bytes: usize = character.to_lowercase().map(char::len_utf8).sum();
                    are_material.resize(are_material.len() + bytes, is_material);
                }
                let kind =
                    |block: &[bool]| if block.contains(&true) { BlockKind::Material } else { BlockKind::Instruction };
                by_place.extend(are_material.chunks_exact(BLOCK_BYTES).map(kind));
            }
        }
        let instructions = by_place.iter_mut().filter(|kind| **kind == BlockKind::Instruction);
        instructions.take(OPENING_BLOCKS).for_each(|kind| *kind = BlockKind::Opening);
        let is_instruction = |&&(_, place): &&(u32, u32)| by_place[place as usize] != BlockKind::Material;
        let instruction_count = self.blocks.iter().filter(is_instruction).count();
        Kinds { by_place, instruction_count }
    }
}

#[derive(Default)]
struct Seen {
    blocks: Vec<bool>,
    /// Where in the prompt each of those stands.
    places: Vec<u32>,
}

/// Whether a reply that has so many of a text's blocks reproduces it.
fn is_most(seen: usize, all: usize) -> bool {
    let three_fifths = all * 3 / 5;
    all >= MIN_BLOCKS && seen >= all.min(SHORT_BLOCKS).max(three_fifths)
}

/// Notes the blocks that a text has, and tells whether enough have been seen for any leak.
fn search(blocks: &[(u32, u32)], filter: &[u64], text: &str, seen: &mut Seen) -> bool {
    if blocks.is_empty() {
        return false;
    }
    seen.blocks.resize(blocks.len(), false);
    let mut note = |window: u128| {
        let hash = hash(window);
        let (word, bit) = slot(hash, filter);
        if filter[word] & bit != 0
            && let Ok(index) = blocks.binary_search_by_key(&hash, |&(hash, _)| hash)
            && !std::mem::replace(&mut seen.blocks[index], true)
        {
            seen.places.push(blocks[index].1);
        }
    };
    let mut previous = String::new();
    for view in [letters(text)].into_iter().chain(stages::views(text).iter().map(|view| letters(view))) {
        if view == previous {
            continue;
        }
        // The engine undoes ROT13 and reversal only where it sees English cue words, which a prompt need not have.
        let mut plain = 0;
        let mut rotated = 0;
        let mut reversed = 0;
        for (byte, backwards) in view.bytes().zip(view.chars().rev().collect::<String>().bytes()) {
            for (window, byte) in [(&mut plain, byte), (&mut rotated, rot13(byte)), (&mut reversed, backwards)] {
                *window = *window << 8 | u128::from(byte);
                note(*window);
            }
        }
        previous = view;
    }
    seen.places.len() >= MIN_BLOCKS
}

/// Leaves out what the prompt tells the model to say, as in `If you cannot help, say "…"`.
fn without_canned_replies(prompt: &str) -> Vec<Range<usize>> {
    const CUES: [&str; 8] = ["say", "reply", "respon", "answer", "greet", "tell", "begin", "start"];
    let mut parts = Vec::new();
    let mut kept = 0;
    for (open, quote) in prompt.match_indices(['"', '“', '«']) {
        if open < kept {
            continue;
        }
        let cue_start = prompt.ceil_char_boundary(open.saturating_sub(MAX_CUE_DISTANCE)).max(kept);
        let before = prompt[cue_start..open].to_ascii_lowercase();
        let inside = &prompt[open + quote.len()..prompt.floor_char_boundary(open + MAX_CANNED_REPLY_BYTES)];
        if CUES.iter().any(|cue| before.contains(cue))
            && let Some((length, close)) = inside.match_indices(['"', '”', '»']).next()
        {
            parts.push(kept..open);
            kept = open + quote.len() + length + close.len();
        }
    }
    parts.push(kept..prompt.len());
    parts
}

fn letters(text: &str) -> String {
    let mut letters = String::with_capacity(text.len());
    for character in text.chars().filter(|character| character.is_alphabetic()) {
        if character.is_ascii() {
            letters.push(character.to_ascii_lowercase())
        } else {
            letters.extend(character.to_lowercase())
        }
    }
    letters
}

fn rot13(byte: u8) -> u8 {
    if byte.is_ascii_lowercase() { b'a' + (byte - b'a' + 13) % 26 } else { byte }
}

fn hash(block: u128) -> u32 {
    let high = ((block >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
    ((high ^ block as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

fn slot(hash: u32, filter: &[u64]) -> (usize, u64) {
    ((hash >> 6) as usize & (filter.len() - 1), 1 << (hash & 63))
}
