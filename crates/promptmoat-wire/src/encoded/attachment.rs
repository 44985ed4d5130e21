//! Text files that are given in Base64 or as a data URL.

use std::borrow::Cow;

use base64::{
    Engine as _, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig, general_purpose::STANDARD},
};
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode, percent_encode};
use promptmoat::{
    MAX_TEXT_BYTES,
    conversation::Media,
    internal::stages::{Usage, json::quote},
};

use super::{
    Decoded, Encoding,
    charset::{self, Charset},
};

/// Enough of a file to tell that it is binary, so that a large PDF is never decoded.
const HEAD_BYTES: usize = 1024;
const SCHEME: &str = "data:";
/// For a data URL that came without any.
const FEWEST_ESCAPES: &AsciiSet = &CONTROLS.add(b'%');

/// Reads what a lenient provider would.
const LENIENT_BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// The subtypes of `application/` that are text, and the suffixes such as `+json`.
const TEXT_SUBTYPES: &[&str] =
    &["graphql", "javascript", "json", "jsonl", "ndjson", "sh", "sql", "toml", "typescript", "xml", "yaml"];
const TEXT_EXTENSIONS: &[&str] = &[
    "eml", "env", "htm", "html", "ics", "ini", "json", "jsonl", "log", "markdown", "md", "ndjson", "rst", "sql", "srt",
    "text", "toml", "txt", "vcf", "vtt", "xml", "yaml", "yml",
];

/// A string that holds some media, and what the object around it says of that.
pub(crate) struct Attachment<'a> {
    pub value: &'a str,
    pub media: Media,
    /// False for a value that is an address or an id unless it is a data URL.
    pub may_be_bare_base64: bool,
    pub description: &'a Description,
}

/// What a file's media type and name say of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Description {
    Nothing,
    AnotherFormat,
    Text,
    Table,
}

/// How a file was written.
struct TextFile {
    /// A data URL up to and with its comma, or nothing.
    header: String,
    /// The bytes that are percent-encoded, or `None` for Base64.
    escapes: Option<&'static AsciiSet>,
    charset: Charset,
}

impl Description {
    pub fn of(media_type: Option<&str>, file_name: Option<&str>) -> Self {
        let by_type = media_type.map_or(Self::Nothing, Self::of_media_type);
        let extension = file_name.and_then(|name| name.rsplit_once('.')).map(|(_, extension)| extension);
        by_type.max(extension.map_or(Self::Nothing, Self::of_extension))
    }

    fn of_media_type(media_type: &str) -> Self {
        let essence = media_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
        let (kind, subtype) = essence.split_once('/').unwrap_or_default();
        let suffix = subtype.rsplit(['+', '-']).next().unwrap_or(subtype);
        match (kind, subtype) {
            ("", _) | ("application", "octet-stream") => Self::Nothing,
            (_, "csv" | "tsv" | "tab-separated-values") => Self::Table,
            ("text", _) => Self::Text,
            ("application", _) if TEXT_SUBTYPES.contains(&suffix) => Self::Text,
            _ => Self::AnotherFormat,
        }
    }

    fn of_extension(extension: &str) -> Self {
        match &*extension.to_ascii_lowercase() {
            "csv" | "tsv" => Self::Table,
            extension if TEXT_EXTENSIONS.contains(&extension) => Self::Text,
            _ => Self::Nothing,
        }
    }
}

impl Attachment<'_> {
    /// `None` if it is not a text file, or is too large to be scanned.
    pub fn decode(&self) -> Option<Decoded> {
        let (header, payload) = self.split()?;
        let mut parameters = header.get(SCHEME.len()..).unwrap_or_default().split([';', ',']).map(str::trim);
        let description = Description::of(parameters.next(), None).max(*self.description);
        let is_base64 = header.is_empty() || parameters.clone().any(|word| word.eq_ignore_ascii_case("base64"));
        let charset_label = parameters.find_map(|word| strip_prefix_in_any_case(word, "charset="));

        let is_named_as_text = description >= Description::Text;
        if self.media != Media::File && !is_named_as_text {
            return None;
        }
        let head = payload.as_bytes().get(..HEAD_BYTES).and_then(|head| unwrap(head, is_base64, true));
        if head.is_some_and(|head| charset::is_binary(&head)) {
            return None;
        }
        // Prose has spaces, and is scanned as it stands.
        if header.is_empty() && payload.contains(' ') {
            return None;
        }
        let bytes = unwrap(payload.as_bytes(), is_base64, false).filter(|bytes| !charset::is_binary(bytes))?;
        let legacy = || is_named_as_text.then(|| Charset::of_legacy(&bytes, charset_label));
        let charset = Charset::of_unicode(&bytes).or_else(legacy)?;
        let text = Some(charset.decode(&bytes)).filter(|text| text.len() <= MAX_TEXT_BYTES)?;

        // One long word could be a further encoding.
        let is_plainly_text = description == Description::Nothing && text.contains(char::is_whitespace);
        let is_a_guess = charset.is_a_guess || !(is_named_as_text || is_plainly_text);
        let escapes = (!is_base64).then(|| if payload.contains('%') { NON_ALPHANUMERIC } else { FEWEST_ESCAPES });
        let encoding = Box::new(TextFile { header: header.to_owned(), escapes, charset });
        let usage = if description == Description::Table { Usage::Table } else { Usage::Text };
        Some(Decoded { text, usage, encoding, is_a_guess })
    }

    /// The header of a data URL, which is empty for bare Base64, and the rest.
    fn split(&self) -> Option<(&str, &str)> {
        if strip_prefix_in_any_case(self.value, SCHEME).is_some() {
            return Some(self.value.split_at(self.value.find(',')? + 1));
        }
        self.may_be_bare_base64.then_some(("", self.value))
    }
}

impl Encoding for TextFile {
    fn encode(&self, text: &str) -> String {
        let bytes = self.charset.encode(text);
        let payload = match self.escapes {
            Some(escapes) => percent_encode(&bytes, escapes).to_string(),
            None => STANDARD.encode(bytes),
        };
        quote(&format!("{}{payload}", self.header))
    }
}

/// The bytes of a file. `is_cut` says that the payload is only the beginning.
fn unwrap(payload: &[u8], is_base64: bool, is_cut: bool) -> Option<Vec<u8>> {
    let mut bytes = Cow::from(percent_decode(payload)).into_owned();
    if !is_base64 {
        return Some(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    for byte in &mut bytes {
        match byte {
            b'-' => *byte = b'+',
            b'_' => *byte = b'/',
            _ => {}
        }
    }
    if is_cut {
        bytes.truncate(bytes.len() / 4 * 4);
    }
    LENIENT_BASE64.decode(bytes).ok()
}

fn strip_prefix_in_any_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

#[cfg(test)]
mod tests {
    use base64::engine::general_purpose::URL_SAFE_NO_PAD;

    use super::*;

    const TEXT: &str = "name;city\r\nAna;São Paulo\r\n";

    fn decode(value: &str, file_name: Option<&str>) -> Option<Decoded> {
        let description = &Description::of(None, file_name);
        Attachment { value, media: Media::File, may_be_bare_base64: true, description }.decode()
    }

    fn data_url(media_type: &str, bytes: &[u8]) -> String {
        format!("data:{media_type};base64,{}", STANDARD.encode(bytes))
    }

    #[test]
    fn a_file_is_written_back_in_its_own_charset() {
        type Spell = fn(&str) -> Vec<u8>;
        let charsets: [(&str, Spell); 8] = [
            ("text/csv", |text| text.into()),
            ("text/csv; charset=utf-16", |text| text.into()),
            ("", |text| format!("\u{feff}{text}").into()),
            ("", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("text/plain", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("application/x-ndjson", |text| encoding_rs::WINDOWS_1252.encode(text).0.into()),
            ("TEXT/CSV;Charset=macintosh", |text| encoding_rs::MACINTOSH.encode(text).0.into()),
        ];
        for text in [TEXT.to_owned(), TEXT.repeat(100)] {
            for (media_type, spell) in charsets {
                let decoded = decode(&data_url(media_type, &spell(&text)), None).unwrap();
                assert_eq!((&decoded.text, decoded.is_a_guess), (&text, false), "{media_type}");
                let changed = text.replace("Ana", "[NAME]");
                assert_eq!(decoded.encoding.encode(&changed), quote(&data_url(media_type, &spell(&changed))));
            }
        }
    }

    #[test]
    fn a_placeholder_that_the_charset_lacks_makes_the_file_utf8() {
        let decoded = decode(&data_url("text/plain", b"caf\xe9"), None).unwrap();
        assert_eq!(decoded.encoding.encode("café ██"), quote(&data_url("text/plain", "\u{feff}café ██".as_bytes())));
    }

    #[test]
    fn every_spelling_of_the_bytes_is_read() {
        let text = "Is it >>> or ???";
        let base64 = STANDARD.encode(text);
        for value in [
            base64.clone(),
            URL_SAFE_NO_PAD.encode(text),
            format!("{}\r\n{}\n", &base64[..8], &base64[8..]),
            format!("DATA:text/plain;BASE64, {}", base64.replace('=', "%3D")),
            "data:,Is it%20%3E>> or ???".to_owned(),
        ] {
            assert_eq!(decode(&value, None).unwrap().text, text, "{value}");
        }
        assert_eq!(decode("data:,a%20b", None).unwrap().encoding.encode("[A] b"), r#""data:,%5BA%5D%20b""#);
    }

    #[test]
    fn a_binary_file_is_not_text_under_any_name() {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<u8> = (0..4000).map(|_| random.u8(..)).collect();
        let utf32: Vec<u8> = "\u{feff}Some text".chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect();
        for bytes in [&noise[..], &utf32, &[0; 64], b"%PDF-1.4\n1 0 obj", b"PK\x03\x04\x14\0\0\0\x08\0"] {
            assert!(decode(&data_url("text/plain", bytes), Some("a.txt")).is_none());
        }
        assert!(decode(&STANDARD.encode(b"caf\xe9 noir"), Some("a.bin")).is_none());
        assert!(decode("Plain words", Some("a.txt")).is_none());
    }

    #[test]
    fn a_stray_byte_hides_nothing() {
        assert_eq!(decode(&data_url("text/plain", b"one\0two"), None).unwrap().text, "one\0two");
        assert_eq!(decode(&data_url("text/plain;charset=utf-8", b"one\xfftwo"), None).unwrap().text, "one\u{fffd}two");
    }

    #[test]
    fn a_file_that_may_be_something_else_is_a_guess() {
        let cyrillic = encoding_rs::WINDOWS_1251.encode("Добрый день").0;
        for value in [data_url("application/pdf", b"Some words"), data_url("text/plain", &cyrillic), "QUJD".into()] {
            assert!(decode(&value, None).unwrap().is_a_guess, "{value}");
        }
        assert!(!decode("QUJD", Some("A.TXT")).unwrap().is_a_guess);
    }
}
