//! Searches bytes a block at a time, in a form that the compiler turns into vector instructions.

const BLOCK: usize = 16;

/// The first offset, at or after `from`, of a byte that `is_wanted` accepts, given the byte before it (at offset 0 a
/// zero) and the byte itself. It is fast only if `is_wanted` has no branches or tables.
#[inline(always)]
pub fn find(bytes: &[u8], mut from: usize, is_wanted: impl Fn(u8, u8) -> bool) -> Option<usize> {
    if from == 0 && is_wanted(0, *bytes.first()?) {
        return Some(0);
    }
    from = from.max(1);
    while let Some(block) = bytes.get(from - 1..)?.first_chunk::<{ BLOCK + 1 }>() {
        let wanted: [u8; BLOCK] =
            std::array::from_fn(|at| 0u8.wrapping_sub(is_wanted(block[at], block[at + 1]).into()));
        match u128::from_le_bytes(wanted) {
            0 => from += BLOCK,
            wanted => return Some(from + wanted.trailing_zeros() as usize / 8),
        }
    }
    (from..bytes.len()).find(|&at| is_wanted(bytes[at - 1], bytes[at]))
}

#[cfg(test)]
mod tests {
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
