//! Which words and pairs of words normal traffic holds, as bit sets over their hashes.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::anomaly::Terms;

/// The texts that a word must be in to reach each level.
const LEVELS: [u32; 3] = [1, 4, 32];
/// How rare a word is that reaches no level, one, two or all three.
const RARITY: [f32; 4] = [1.0, 0.6, 0.3, 0.05];
/// With this, about 6% of unseen terms pass for seen.
const BITS_PER_TERM: usize = 16;
const MAX_SET_BYTES: usize = 96 << 10;

/// The words of the training texts, by how many texts hold each, and their pairs of words.
#[derive(Clone, Serialize, Deserialize)]
pub struct Vocabulary {
    words: [TermSet; LEVELS.len()],
    pairs: TermSet,
}

impl Vocabulary {
    /// Collects the words and pairs of these texts.
    pub fn of(texts: &[Terms]) -> Self {
        let words = count(texts.iter().map(Terms::words));
        let pairs = count(texts.iter().map(Terms::pairs));
        Self { words: LEVELS.map(|least| TermSet::of(&words, least)), pairs: TermSet::of(&pairs, 1) }
    }

    /// The number of unseen words, the sum of the words' rarities, and the number of unseen pairs.
    pub fn novelty(&self, text: &Terms) -> [f32; 3] {
        let mut unseen = 0_u32;
        let mut rarity = 0.0_f64;
        for word in text.words() {
            let level = self.words.iter().take_while(|set| set.contains(word)).count();
            unseen += u32::from(level == 0);
            rarity += f64::from(RARITY[level]);
        }
        [unseen as f32, rarity as f32, text.pairs().filter(|&pair| !self.pairs.contains(pair)).count() as f32]
    }
}

/// Maps a hash evenly onto `0..size`. It is mixed first, since a short word leaves the high bits of its hash alike.
pub fn slot(hash: u32, size: usize) -> usize {
    let mixed = (hash ^ (hash >> 15)).wrapping_mul(0x9e37_79b1);
    ((u64::from(mixed) * size as u64) >> 32) as usize
}

/// How many texts hold each term.
fn count(texts: impl Iterator<Item = impl Iterator<Item = u32>>) -> HashMap<u32, u32> {
    let mut counts = HashMap::new();
    for text in texts {
        let mut terms: Vec<u32> = text.collect();
        terms.sort_unstable();
        terms.dedup();
        terms.into_iter().for_each(|term| *counts.entry(term).or_default() += 1);
    }
    counts
}

#[derive(Clone, Serialize, Deserialize)]
struct TermSet(Vec<u8>);

impl TermSet {
    fn of(counts: &HashMap<u32, u32>, least: u32) -> Self {
        let terms = || counts.iter().filter(|(_, count)| **count >= least).map(|(term, _)| *term);
        let mut bytes = vec![0; (terms().count() * BITS_PER_TERM / 8).clamp(1024, MAX_SET_BYTES)];
        for term in terms() {
            let bit = slot(term, bytes.len() * 8);
            bytes[bit / 8] |= 1 << (bit % 8);
        }
        Self(bytes)
    }

    fn contains(&self, term: u32) -> bool {
        let bit = slot(term, self.0.len() * 8);
        self.0.get(bit / 8).is_some_and(|byte| byte & (1 << (bit % 8)) != 0)
    }
}
