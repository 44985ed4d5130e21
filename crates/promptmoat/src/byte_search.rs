//! Searches bytes a block at a time, in a form that the compiler turns into vector instructions.

use std::num::NonZero;

const BLOCK: usize = 16;

/// The first offset, at or after `from`, of a byte that `is_wanted` accepts, given the byte before it (at offset 0 a
/// zero) and the byte itself. It is fast only if `is_wanted` has no branches or tables.
#[inline(always)]
pub fn find(bytes: &[u8], mut from: usize, is_wanted: impl Fn(u8, u8) -> bool) -> Option<usize> {
    if from == 0 && is_wanted(0, *bytes.first()?) {
        return Some(0);
    }
    from = from.max(1);
    let Some(last_block) = bytes.len().checked_sub(BLOCK).filter(|&start| start > 0) else {
        return (from..bytes.len()).find(|&at| is_wanted(bytes[at - 1], bytes[at]));
    };
    let wanted_from = |start: usize| {
        let block: &[u8; BLOCK + 1] = bytes[start - 1..].first_chunk()?;
        let wanted = std::array::from_fn(|at| 0u8.wrapping_sub(is_wanted(block[at], block[at + 1]).into()));
        Some(u128::from_le_bytes(wanted))
    };
    while from < last_block {
        match wanted_from(from)? {
            0 => from += BLOCK,
            wanted => return Some(from + wanted.trailing_zeros() as usize / 8),
        }
    }
    // The last block overlaps what has been searched.
    let searched = (from < bytes.len()).then(|| from - last_block)?;
    NonZero::new(wanted_from(last_block)? >> (8 * searched)).map(|wanted| from + wanted.trailing_zeros() as usize / 8)
}

/// A bit for each byte that `is_wanted` accepts, the first byte's lowest. The same holds of its speed.
#[inline(always)]
pub fn mask(block: &[u8; 64], is_wanted: impl Fn(u8) -> bool) -> u64 {
    let wanted: [u8; 64] = std::array::from_fn(|at| is_wanted(block[at]).into());
    // The product gathers the lowest bits of eight bytes in its highest byte.
    let gathered = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    wanted.as_chunks().0.iter().rev().fold(0, |bits, eight| bits << 8 | gathered(eight))
}

/// The numbers of the bits that are set, ascending.
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = NonZero::new(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(lowest as usize)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_mask_has_the_bits_of_the_wanted_bytes() {
        let mut random = fastrand::Rng::with_seed(2);
        for limit in 0..=u8::MAX {
            let block = std::array::from_fn(|_| random.u8(..u8::MAX));
            let bits = super::set_bits(super::mask(&block, |byte| byte < limit));
            assert!(bits.eq((0..64).filter(|&at| block[at] < limit)));
        }
    }

    #[test]
    fn finds_what_a_plain_search_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let is_wanted = |before: u8, byte: u8| before < 3 && byte == 7;
        for length in 0..200 {
            let bytes: Vec<u8> = (0..length).map(|_| random.u8(..12)).collect();
            for from in 0..length + 2 {
                let plain = (from..length).find(|&at| is_wanted(if at > 0 { bytes[at - 1] } else { 0 }, bytes[at]));
                assert_eq!(super::find(&bytes, from, is_wanted), plain);
            }
        }
    }
}
