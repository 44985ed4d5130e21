//! Encryption of the texts that are kept for review and training.

use base64::{Engine as _, engine::general_purpose::STANDARD};
use promptmoat::Role;
use ring::{
    aead::{Aad, CHACHA20_POLY1305, LessSafeKey, NONCE_LEN, Nonce, UnboundKey},
    rand::{SecureRandom, SystemRandom},
};

use super::{
    error::{Error, Result},
    secret::Secret,
};

/// Starts a sealed text, whose rest is the nonce and the ciphertext in base64.
const FORMAT: &str = "v1:";
const MIN_SECRET_BYTES: usize = 32;

/// A text as it is stored.
pub(crate) struct SealedText {
    pub role: Role,
    pub digest: String,
    pub sealed: String,
}

/// Encrypts and decrypts stored texts.
pub(crate) struct TextKey {
    cipher: LessSafeKey,
    secret: Secret,
}

impl TextKey {
    /// `origin` names where the secret came from, for the error.
    pub(crate) fn new(secret: &[u8], origin: &str) -> Result<Self> {
        let secret = secret.trim_ascii();
        if secret.len() < MIN_SECRET_BYTES {
            return Err(Error::Invalid(format!("{origin} must hold at least {MIN_SECRET_BYTES} random characters")));
        }
        let secret = Secret::new(secret);
        let key = UnboundKey::new(&CHACHA20_POLY1305, &secret.hash("text cipher", [])).map_err(cannot_encrypt)?;
        Ok(Self { cipher: LessSafeKey::new(key), secret })
    }

    pub(crate) fn seal(&self, text: &str, role: Role) -> Result<SealedText> {
        let digest = hex::encode(&self.secret.hash("text digest", [role.as_str().as_bytes(), text.as_bytes()])[..16]);
        let mut nonce = [0; NONCE_LEN];
        let mut bytes = text.as_bytes().to_vec();
        SystemRandom::new().fill(&mut nonce).map_err(cannot_encrypt)?;
        self.cipher
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::from(&digest), &mut bytes)
            .map_err(cannot_encrypt)?;
        Ok(SealedText { role, digest, sealed: format!("{FORMAT}{}", STANDARD.encode([&nonce[..], &bytes].concat())) })
    }

    /// `None` if the text was sealed with another key, or has been altered.
    pub(crate) fn open(&self, text: &SealedText) -> Option<String> {
        let mut bytes = STANDARD.decode(text.sealed.strip_prefix(FORMAT)?).ok()?;
        let (nonce, rest) = bytes.split_first_chunk_mut()?;
        let plain = self.cipher.open_in_place(Nonce::assume_unique_for_key(*nonce), Aad::from(&text.digest), rest);
        String::from_utf8(plain.ok()?.to_vec()).ok()
    }
}

fn cannot_encrypt(cause: ring::error::Unspecified) -> Error {
    Error::io("encrypt a text")(std::io::Error::other(cause.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(letter: u8) -> TextKey {
        TextKey::new(&[letter; 32], "the test").unwrap()
    }

    #[test]
    fn only_the_same_key_opens_an_unaltered_text() {
        let [sealed, again] = [(); 2].map(|()| key(b'a').seal("héllo", Role::User).unwrap());
        assert_eq!(key(b'a').open(&sealed).as_deref(), Some("héllo"));
        assert!(sealed.digest == again.digest && sealed.sealed != again.sealed);
        assert_eq!(key(b'b').open(&sealed), None);
        assert_eq!(key(b'a').open(&SealedText { digest: "another".into(), ..again }), None);
        assert_eq!(key(b'a').open(&SealedText { sealed: "v1:AAAA".into(), ..sealed }), None);
        assert!(TextKey::new(b"short", "the test").is_err());
    }

    #[test]
    fn a_text_of_the_first_format_opens() {
        let text = SealedText {
            role: Role::User,
            digest: "digest".into(),
            sealed: "v1:AAECAwQFBgcICQoLe40+Ut9b/uUtJY0vJHV9BzdF6ZTi".into(),
        };
        assert_eq!(key(b'a').open(&text).as_deref(), Some("hello"));
    }
}
