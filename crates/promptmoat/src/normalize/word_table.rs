//! The layout of the lexicon: an open-addressed table that the build writes and a scan reads in place.
//!
//! A slot is a little-endian `u32`: the upper bits of a word's hash, and its marks in the low byte.

use std::hint::select_unpredictable;

/// An ordinary word.
pub const KNOWN: u8 = 1;
/// A word of the rules' vocabularies: worth correcting when it is split or mistyped.
pub const KEY: u8 = 2;
/// An ordinary word written backwards.
pub const REVERSED: u8 = 4;
/// An ordinary word under ROT13.
pub const ROTATED: u8 = 8;
/// The start of a key word.
pub const OPENING: u8 = 16;
/// A key word with one slip.
pub const MISSPELT: u8 = 32;
/// Another word's search goes on past this slot. At any other a search ends, which makes its branch easy to guess.
pub const PASSED: u8 = 128;

pub type Slot = [u8; 4];

/// The slot at which the search for a hash begins. The table's length is a power of two, and it is never full.
pub fn home(slots: &[Slot], hash: u32) -> usize {
    (hash.wrapping_mul(0x9e37_79b1) >> 8) as usize & (slots.len() - 1)
}

/// The index of the slot that holds a hash, and its marks. There are none if no slot does.
pub fn probe(slots: &[Slot], hash: u32) -> (usize, u8) {
    let mut index = home(slots, hash);
    loop {
        let slot = u32::from_le_bytes(slots[index]);
        // The low byte holds the marks, so only the bits above it are compared.
        let is_same_word = (slot ^ hash) < 256;
        let marks = select_unpredictable(is_same_word, slot as u8 & !PASSED, slot as u8 & PASSED);
        if marks != PASSED {
            return (index, marks);
        }
        index = (index + 1) & (slots.len() - 1);
    }
}

/// Ideographs are looked up in pairs, since one alone reads the same in both directions.
pub fn pair_hash(first: u32, second: u32) -> u32 {
    first.rotate_left(13).wrapping_mul(0x85eb_ca6b) ^ second
}

pub fn rot13(character: char) -> char {
    match character {
        'a'..='m' | 'A'..='M' => char::from(character as u8 + 13),
        'n'..='z' | 'N'..='Z' => char::from(character as u8 - 13),
        _ => character,
    }
}
