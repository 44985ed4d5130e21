//! The only way in which recognizers read text.
//!
//! A window notes any look past its end. While more text may come, the scanner throws away a decision that took such
//! a look and makes it again later. That is why a stream gives the same result as the whole text, wherever it is cut.

use std::{cell::Cell, ops::Range};

/// How far before a token a recognizer may read. The pipeline keeps that much.
pub const LOOK_BEHIND: usize = 32;

pub struct Window<'a> {
    text: &'a str,
    more_may_come: bool,
    starved: Cell<bool>,
}

impl<'a> Window<'a> {
    pub fn new(text: &'a str, more_may_come: bool) -> Self {
        Self { text, more_may_come, starved: Cell::new(false) }
    }

    /// Whether something that was read depends on text that has not come yet.
    pub fn is_starved(&self) -> bool {
        self.starved.get()
    }

    pub fn is_end(&self, at: usize) -> bool {
        self.byte(at) == 0 && at >= self.text.len()
    }

    /// Zero past the end.
    #[inline]
    pub fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or_else(|| {
            self.starved.set(self.more_may_come);
            0
        })
    }

    /// The text so far. Whoever reads to its end must then ask for the next [`byte`](Self::byte).
    #[inline]
    pub fn bytes_from(&self, at: usize) -> &'a [u8] {
        self.text.as_bytes().get(at..).unwrap_or_default()
    }

    /// Zero past the end, or inside a character.
    #[inline]
    pub fn char(&self, at: usize) -> char {
        match self.byte(at) {
            byte @ 0..0x80 => byte.into(),
            _ => self.text.get(at..).and_then(|rest| rest.chars().next()).unwrap_or('\0'),
        }
    }

    /// The byte before `at`, or zero.
    #[inline]
    pub fn before(&self, at: usize) -> u8 {
        at.checked_sub(1).map_or(0, |at| self.byte(at))
    }

    pub fn char_before(&self, at: usize) -> char {
        self.slice(0..at).chars().next_back().unwrap_or('\0')
    }

    /// Text that has been read already.
    pub fn slice(&self, range: Range<usize>) -> &'a str {
        self.text.get(range).unwrap_or_default()
    }

    /// The end of at most `limit` bytes that `belongs` accepts. It must refuse zero.
    #[inline]
    pub fn run(&self, start: usize, limit: usize, belongs: impl Fn(u8) -> bool) -> usize {
        (start..start + limit).find(|&at| !belongs(self.byte(at))).unwrap_or(start + limit)
    }

    pub fn digits(&self, start: usize, limit: usize) -> usize {
        self.run(start, limit, |byte| byte.is_ascii_digit())
    }

    pub fn spaces(&self, start: usize, limit: usize) -> usize {
        self.run(start, limit, |byte| byte == b' ')
    }

    /// The end of `literal`, if it is here.
    #[inline]
    pub fn exactly(&self, start: usize, literal: &str) -> Option<usize> {
        literal.bytes().zip(start..).all(|(byte, at)| self.byte(at) == byte).then_some(start + literal.len())
    }

    /// The end of the first of the lower-case `literals` that is here, in any case.
    pub fn any_of(&self, start: usize, literals: &[&str]) -> Option<usize> {
        let is_here =
            |literal: &str| literal.bytes().zip(start..).all(|(byte, at)| self.byte(at).to_ascii_lowercase() == byte);
        literals.iter().find(|literal| is_here(literal)).map(|literal| start + literal.len())
    }
}

/// Whether `word`, in any case, is in a list of words with spaces between them.
pub fn is_listed(word: &str, list: &str) -> bool {
    !word.is_empty()
        && list.as_bytes().split(|&byte| byte == b' ').any(|listed| listed.eq_ignore_ascii_case(word.as_bytes()))
}
