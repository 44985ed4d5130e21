//! Reads a small file that a person wrote, in whichever encoding their editor saved it.

use std::{fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, MAX_TEXT_BYTES, Result};

const SUGGESTED_FIX: &str = "save the file as UTF-8";

/// The text of a policy or rule file: UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let limit = MAX_TEXT_BYTES as u64 + 1;
    File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).map_err(Error::io(path))?;
    let refusal = |reason| Error::io(path)(std::io::Error::other(reason));
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(refusal("the file is larger than the limit of 16 MiB".to_owned()));
    }
    let (encoding, mark) = match marked_encoding(&bytes) {
        Some(marked) => marked,
        None => (
            unmarked_encoding(&bytes).map_err(|line| refusal(format!("line {line} is not UTF-8; {SUGGESTED_FIX}")))?,
            0,
        ),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    text.map(String::from).ok_or_else(|| refusal(format!("it is not valid {}; {SUGGESTED_FIX}", encoding.name())))
}

/// The encoding that the start of a file shows, and the length of its byte-order mark.
///
/// UTF-16 without a mark shows by its zero bytes, which all fall on one side of each pair.
pub fn marked_encoding(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(start).or_else(|| {
        let (pairs, _) = start[..start.len().min(512)].as_chunks::<2>();
        let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
        let mostly = |side: usize| zeros(side) * 2 > pairs.len() && zeros(1 - side) * 8 < pairs.len();
        [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly(side)).map(|(_, encoding)| (encoding, 0))
    })
}

/// UTF-8 or Windows-1252, or else the first line that is not UTF-8.
///
/// A garbled pattern would quietly match nothing, so Windows-1252 is taken only where accents stand among ASCII letters.
fn unmarked_encoding(bytes: &[u8]) -> Result<&'static Encoding, usize> {
    let Err(error) = str::from_utf8(bytes) else { return Ok(UTF_8) };
    let is_accent = |run: &[u8]| run.is_empty() || (run.len() <= 2 && str::from_utf8(run).is_err());
    if bytes.split(u8::is_ascii).all(is_accent) {
        return Ok(WINDOWS_1252);
    }
    Err(bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count())
}
