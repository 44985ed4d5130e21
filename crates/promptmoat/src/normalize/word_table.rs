//! The layout of the lexicon: an open-addressed table that the build writes and a scan reads in place.
//!
//! A slot is a little-endian `u32`: the upper bits of a word's hash, and its marks in the low byte.

/// An ordinary word.
pub const KNOWN: u8 = 1;
/// A word of the rules' vocabularies: worth mending when it is split or mistyped.
pub const KEY: u8 = 2;
/// An ordinary word written backwards.
pub const REVERSED: u8 = 4;
/// An ordinary word under ROT13.
pub const ROTATED: u8 = 8;
/// The start of a key word.
pub const OPENING: u8 = 16;

pub type Slot = [u8; 4];

/// The index of the slot that holds a hash, or of the empty slot where it would go, and that slot's marks.
/// The table's length is a power of two, and it is never full.
pub fn probe(slots: &[Slot], hash: u32) -> (usize, u8) {
    let mut index = (hash.wrapping_mul(0x9e37_79b1) >> 8) as usize;
    loop {
        index &= slots.len() - 1;
        let slot = u32::from_le_bytes(slots[index]);
        if (slot == 0) | (slot ^ hash < 256) {
            return (index, slot as u8);
        }
        index += 1;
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
