//! The container of every model: a header that names its kind and format version, and a checksum.
//!
//! ```text
//! "PMOATMDL" | SHA-256 of all that follows | format version (u16 LE) | kind length (u8) | kind | payload
//! ```

use sha2::{Digest, Sha256};

use crate::{Error, Result};

const MAGIC: &[u8; 8] = b"PMOATMDL";

/// The parts of a model file whose checksum holds.
pub struct Contents<'a> {
    /// Which model the file holds, such as `prompt_injection_model`.
    pub kind: &'a str,
    /// The version of that kind's format.
    pub version: u16,
    /// The model itself, in the layout of its kind and version.
    pub payload: &'a [u8],
}

/// Wraps a payload as a model file.
pub fn seal(kind: &str, version: u16, payload: &[u8]) -> Vec<u8> {
    let kind = &kind.as_bytes()[..kind.len().min(255)];
    let body = [&version.to_le_bytes()[..], &[kind.len() as u8], kind, payload].concat();
    [&MAGIC[..], &Sha256::digest(&body), &body].concat()
}

/// Verifies a model file of any kind.
pub fn inspect(file: &[u8]) -> Result<Contents<'_>> {
    let rest = file.strip_prefix(MAGIC).ok_or_else(|| Error::Model("not a promptmoat model file".into()))?;
    let contents = || {
        let (checksum, body) = rest.split_first_chunk::<32>()?;
        let (&[low, high, kind_length], named) = body.split_first_chunk()?;
        let (kind, payload) = named.split_at_checked(kind_length.into())?;
        let kind = str::from_utf8(kind).ok()?;
        let version = u16::from_le_bytes([low, high]);
        (Sha256::digest(body)[..] == checksum[..]).then_some(Contents { kind, version, payload })
    };
    contents().ok_or_else(|| {
        Error::Model("the model file is damaged (its checksum does not match); restore it or train it again".into())
    })
}

/// Verifies a model file of this kind, in a format no newer than `newest_version`.
pub fn open<'a>(file: &'a [u8], kind: &str, newest_version: u16) -> Result<Contents<'a>> {
    let contents = inspect(file)?;
    if contents.kind != kind {
        return Err(Error::Model(format!("the model file holds a {}, not a {kind}", contents.kind)));
    }
    if contents.version > newest_version {
        return Err(Error::Model(format!(
            "the {kind} file has format version {}, and this release reads up to {newest_version}; upgrade promptmoat",
            contents.version
        )));
    }
    Ok(contents)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_flipped_or_missing_byte_is_refused() {
        let file = seal("sample", 1, b"weights");
        assert_eq!(open(&file, "sample", 1).unwrap().payload, b"weights");
        for at in 0..file.len() {
            let mut damaged = file.clone();
            damaged[at] ^= 1;
            assert!(inspect(&damaged).is_err(), "flip at {at}");
            assert!(inspect(&file[..at]).is_err(), "cut at {at}");
        }
    }

    #[test]
    fn another_kind_or_a_newer_format_is_named() {
        let message = |kind, newest| open(&seal("sample", 2, b""), kind, newest).err().unwrap().to_string();
        assert!(message("other", 2).contains("holds a sample"));
        assert!(message("sample", 1).contains("format version 2"));
    }
}
