//! The addresses of cryptocurrency wallets.

use sha3::{Digest, Keccak256};

use super::{Match, Site};
use crate::{PiiType::CryptoAddress, privacy::context::Evidence};

/// Bitcoin, its test network, Litecoin, Cosmos and Cardano.
const BECH32_PREFIXES: &[&str] = &["bc1", "tb1", "ltc1", "cosmos1", "addr1"];

pub fn find(site: &Site) -> Option<Match> {
    let word = site.text();
    if !(25..=110).contains(&word.len()) || !site.wants(CryptoAddress) || !word.is_ascii() {
        return None;
    }
    let evidence = site.context.evidence_of(CryptoAddress);
    let is_hex = |text: &str| text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let (is_valid, has_form) = if let Some(digits) = word.strip_prefix("0x") {
        let has_form = digits.len() == 40 && is_hex(digits);
        (has_form && holds_eip55(digits), has_form)
    } else if site.window.any_of(site.token.start, BECH32_PREFIXES).is_some() {
        (bech32::decode(word).is_ok(), true)
    } else {
        // Base58Check: a version byte and a hash of 20 bytes.
        let is_valid =
            word.len() <= 35 && bs58::decode(word).with_check(None).into_vec().is_ok_and(|bytes| bytes.len() == 21);
        (is_valid, site.token.shape.has_digit() && !is_hex(word))
    };
    let percent = if is_valid { 100 } else { (has_form && evidence > Evidence::None).then(|| evidence.percent())? };
    Some(Match { kind: CryptoAddress, end: site.token.end, percent })
}

/// An address in one case has no checksum to fail.
fn holds_eip55(digits: &str) -> bool {
    let lower = digits.to_ascii_lowercase();
    if digits == lower || digits == digits.to_ascii_uppercase() {
        return true;
    }
    let hash = Keccak256::digest(lower);
    // A letter is a capital if the hex digit at its place in the hash is 8 or more.
    let is_capital = |at: usize| (hash[at / 2] << (at % 2 * 4)) & 0x80 != 0;
    digits.bytes().enumerate().all(|(at, byte)| byte.is_ascii_digit() || byte.is_ascii_uppercase() == is_capital(at))
}
