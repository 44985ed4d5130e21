//! Text that is not valid UTF-8. It is judged a row at a time, as a stream cannot be read twice.

use std::borrow::Cow;

use encoding_rs::{ISO_8859_2, ISO_8859_4, ISO_8859_13, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};

pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    match encoding_rs::UTF_8.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Ok(text),
        None => decode_legacy(bytes).map(Cow::Owned),
    }
}

/// Reads the invalid bytes as Windows-1252.
///
/// Valid stretches stay UTF-8. Otherwise one stray byte would garble an attack in any other script, and hide it.
pub fn decode_legacy(bytes: &[u8]) -> Result<String, String> {
    if let Some(name) = other_script(bytes) {
        return Err(format!("the text is neither UTF-8 nor Windows-1252 (it may be {name}); convert it to UTF-8"));
    }
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 8);
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            match letter {
                // `É”` and `ß“` in Windows-1252 happen to be valid UTF-8, for letters that are far rarer.
                '\u{240}'..='\u{2bf}' | '\u{7c0}'..='\u{7ff}' => {
                    text += &WINDOWS_1252.decode_without_bom_handling(letter.encode_utf8(&mut [0; 4]).as_bytes()).0;
                }
                _ => text.push(letter),
            }
        }
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Ok(text)
}

/// The likely encoding of a text that has whole words of non-ASCII bytes, which Western text does not.
fn other_script(bytes: &[u8]) -> Option<&'static str> {
    let is_word =
        |run: &&[u8]| run.len() >= 4 && run.iter().any(|&byte| byte != run[0]) && str::from_utf8(run).is_err();
    bytes.split(u8::is_ascii).find(is_word)?;
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&bytes[..bytes.len().min(1 << 16)], false);
    let guess = detector.guess(None, false);
    let latin = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, ISO_8859_2, ISO_8859_4, ISO_8859_13];
    (!latin.contains(&guess)).then(|| guess.name())
}
