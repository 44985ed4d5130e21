//! Passes tokens on.

use super::{fold::Folded, scanner::Finding, token::Token, types::TypeSet};

#[derive(Default)]
pub struct Tagger {}

impl Tagger {
    pub fn pass_over(&mut self, tokens: &mut Vec<Token>) {
        tokens.clear();
    }

    pub fn advance(&mut self, _: TypeSet, _: &Folded, tokens: &mut Vec<Token>, _: bool, _: &mut Vec<Finding>) {
        tokens.clear();
    }

    pub fn frontier(&self) -> Option<usize> {
        None
    }
}
