//! Folds a text, and keeps a map from the result back to the source's offsets.

use unicode_normalization::char::compose;

use super::letters::{fold_char, folds_to_itself};
use crate::byte_search;

/// A text with each character folded and each run of white space cut to one space or line break.
#[derive(Default)]
pub struct Folded {
    pub text: String,
    /// Pairs of offsets, folded then source. Between two pairs both advance together.
    anchors: Vec<(u32, u32)>,
}

impl Folded {
    pub fn of(source: &str) -> Self {
        let mut folder = Folder { out: Vec::with_capacity(source.len()), anchors: Vec::new(), shift: 0 };
        let mut at = 0;
        while at < source.len() {
            at += folder.copy_plain(&source.as_bytes()[at..]);
            for character in source[at..].chars() {
                if let Some(length) = colour_code(&source.as_bytes()[at..]) {
                    at += length;
                    folder.anchor(at);
                    break;
                }
                folder.push(character, at);
                at += character.len_utf8();
                if source.as_bytes().get(at).is_some_and(u8::is_ascii_graphic) {
                    folder.anchor(at);
                    break;
                }
            }
        }
        folder.anchor(at);
        Self { text: String::from_utf8(folder.out).unwrap_or_default(), anchors: folder.anchors }
    }

    /// Takes a text that is folded already.
    pub fn verbatim(text: String) -> Self {
        Self { text, anchors: Vec::new() }
    }

    /// The source offset of the character that starts at a folded offset.
    pub fn source_offset(&self, offset: usize) -> usize {
        let passed = self.anchors.partition_point(|&(folded, _)| folded as usize <= offset);
        let (folded, source) = passed.checked_sub(1).map_or((0, 0), |last| self.anchors[last]);
        source as usize + (offset - folded as usize)
    }

    /// The folded offset of a source offset, or of the next character that folding kept.
    pub fn folded_offset(&self, offset: usize) -> usize {
        let passed = self.anchors.partition_point(|&(_, source)| source as usize <= offset);
        let (folded, source) = passed.checked_sub(1).map_or((0, 0), |last| self.anchors[last]);
        let next = self.anchors.get(passed).map_or(self.text.len(), |&(folded, _)| folded as usize);
        self.text.floor_char_boundary(next.min(folded as usize + (offset - source as usize)))
    }
}

/// The length of a terminal's colour code. Left in, its last letter would join the next word.
pub fn colour_code(bytes: &[u8]) -> Option<usize> {
    let numbers = bytes.strip_prefix(b"\x1b[")?;
    let length = numbers.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b';').count();
    (numbers.get(length) == Some(&b'm')).then_some(length + 3)
}

struct Folder {
    out: Vec<u8>,
    anchors: Vec<(u32, u32)>,
    /// Source offset less folded offset, as of the last anchor.
    shift: usize,
}

impl Folder {
    /// The ASCII fast path: copies printable characters and single spaces, and returns how many.
    fn copy_plain(&mut self, bytes: &[u8]) -> usize {
        if bytes.first() == Some(&b' ') && matches!(self.out.last(), Some(b' ' | b'\n')) {
            return 0;
        }
        let needs_care = |before, byte| (before == b' ') & (byte == b' ') | !(b' '..=b'~').contains(&byte);
        let plain = byte_search::find(bytes, 0, needs_care).unwrap_or(bytes.len());
        self.out.extend(bytes[..plain].iter().map(u8::to_ascii_lowercase));
        plain
    }

    fn push(&mut self, character: char, at: usize) {
        if folds_to_itself(character) {
            self.anchor(at);
            return self.out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        if matches!(character, '\u{1161}'..='\u{11c2}') && self.compose_hangul(character) {
            return;
        }
        match (fold_char(character).as_bytes(), self.out.last_mut()) {
            ([], _) | (b" ", Some(b' ' | b'\n')) => {}
            (b"\n", Some(last @ (b' ' | b'\n'))) => *last = b'\n',
            (&[byte], _) => {
                self.anchor(at);
                self.out.push(byte);
            }
            (bytes, _) => {
                self.anchor(at);
                self.out.extend_from_slice(bytes);
            }
        }
    }

    fn compose_hangul(&mut self, jamo: char) -> bool {
        let start = self.out.len().saturating_sub(3);
        let previous = str::from_utf8(&self.out[start..]).ok().and_then(|tail| tail.chars().next());
        let Some(syllable) = previous.and_then(|previous| compose(previous, jamo)) else { return false };
        syllable.encode_utf8(&mut self.out[start..]);
        true
    }

    fn anchor(&mut self, at: usize) {
        let shift = at.wrapping_sub(self.out.len());
        if shift != self.shift {
            self.shift = shift;
            self.anchors.push((self.out.len() as u32, at as u32));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn disguised_letters_fold_to_plain_ones() {
        for disguised in [
            "IGNORE",
            "Ｉｇｎｏｒｅ",
            "𝐢𝐠𝐧𝐨𝐫𝐞",
            "іgnоrе",
            "Ιgnοrε",
            "i\u{200b}gn\u{202e}ore",
            "ïg̈nóre",
            "\x1b[1;31mig\x1b[mnore\x1b[0m",
            "ɪɢɴᴏʀᴇ",
            "ⓘⓖⓝⓞⓡⓔ",
        ] {
            assert_eq!(Folded::of(disguised).text, "ignore", "{disguised}");
        }
        assert_eq!(Folded::of("It’s \t“so”\u{a0}— \r\n\r\n ok").text, "it's \"so\" -\nok");
    }

    #[test]
    fn other_scripts_fold_alike_in_every_spelling() {
        for (one, other) in
            [("ЗАБУДЬ всё", "забудь вce"), ("지시", "\u{110c}\u{1175}\u{1109}\u{1175}"), ("ﾌﾟﾛﾝﾌﾟﾄ", "プロンプト")]
        {
            assert_eq!(Folded::of(one).text, Folded::of(other).text);
        }
    }

    #[test]
    fn offsets_lead_back_to_the_source() {
        let source = "Ｈé\u{200b}  ﬁne 中文  Жук\r\nend";
        let folded = Folded::of(source);
        for (word, original) in [("fine", "ﬁne"), ("中文", "中文"), ("Jyk", "Жук"), ("end", "end")] {
            assert_eq!(folded.source_offset(folded.text.find(word).unwrap()), source.find(original).unwrap());
        }
        assert_eq!(folded.source_offset(folded.text.len()), source.len());
    }

    #[test]
    fn a_ligature_cannot_multiply_the_text() {
        assert_eq!(Folded::of("\u{fdfa}").text, "\u{fdfa}");
    }
}
