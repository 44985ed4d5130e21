//! Texts that a body holds in another form: as a file in Base64, or as token ids.
//!
//! The reader decodes them, so every stage sees an ordinary part. A changed one is encoded again as the body is written.

pub(crate) mod attachment;
mod charset;
#[cfg(feature = "token-ids")]
pub(crate) mod token_ids;

/// Without the vocabularies, every list of ids is unscannable.
#[cfg(not(feature = "token-ids"))]
pub(crate) mod token_ids {
    pub(crate) struct Decoder<'a>(std::marker::PhantomData<&'a str>);

    impl<'a> Decoder<'a> {
        pub fn for_model(_model: Option<&'a str>) -> Self {
            Self(std::marker::PhantomData)
        }

        pub fn decode(&mut self, _array: &str) -> Result<Option<super::Decoded>, crate::Malformed> {
            Ok(None)
        }
    }
}

use promptmoat::internal::stages::Usage;

/// The form in which one text came.
pub(crate) trait Encoding: Send + Sync {
    /// The JSON value that holds `text` in the same form.
    fn encode(&self, text: &str) -> String;
}

/// A text, and the way back to its form.
pub(crate) struct Decoded {
    pub text: String,
    pub usage: Usage,
    pub encoding: Box<dyn Encoding>,
    /// The provider may read the value as something else, so it is scanned and still reported as unscanned.
    pub is_a_guess: bool,
}

/// Whether a body could hold a list of token ids, without parsing it.
///
/// Reading such a body may load a vocabulary, and gives a text far longer than the ids, so even a short one is slow.
pub fn may_hold_token_ids(body: &[u8]) -> bool {
    memchr::memchr_iter(b'[', body).any(|bracket| {
        let starts_a_value = matches!(body[..bracket].trim_ascii_end().last(), Some(b':' | b'[' | b','));
        starts_a_value && body[bracket + 1..].trim_ascii_start().first().is_some_and(u8::is_ascii_digit)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_ids_is_told_from_a_citation() {
        for body in [r#"{"input":[1]}"#, "{\"input\" : [\n [\n 1]]}", r#"{"prompt":["a", [ 2]]}"#] {
            assert!(may_hold_token_ids(body.as_bytes()), "{body}");
        }
        for body in [r#"{"input":["See [1]."]}"#, r#"{"input":[]}"#, "[", ""] {
            assert!(!may_hold_token_ids(body.as_bytes()), "{body}");
        }
    }
}
