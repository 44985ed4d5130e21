//! Asks the processor for memory ahead of its use.
//!
//! The tables of words, keys and weights do not fit the nearest caches, and a scan reads them at random. Waiting for
//! each read in turn measured a fifth of its time.

/// Starts to load `table[index]`, if there is one.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(table: &[T], index: usize) {
    let _place = table.as_ptr().wrapping_add(index);
    // SAFETY: a prefetch is a hint. It reads nothing that the program can see and cannot fault at any address, and
    // every x86-64 processor has the instruction.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place.cast());
    }
}
