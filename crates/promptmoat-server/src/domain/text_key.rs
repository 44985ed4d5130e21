//! Encryption of the texts that are kept for review and training, and of stored vaults.

use base64::{Engine as _, engine::general_purpose::STANDARD};
use promptmoat::Role;
use ring::{
    aead::{Aad, CHACHA20_POLY1305, LessSafeKey, MAX_TAG_LEN, NONCE_LEN, Nonce, UnboundKey},
    rand::{SecureRandom, SystemRandom},
};

use super::{
    error::{Error, Result},
    secret::{Digest, Secret},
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
    /// The most that sealing adds to the Base64 of a text.
    pub(crate) const SEAL_BYTES: usize = FORMAT.len() + (NONCE_LEN + MAX_TAG_LEN + 1).div_ceil(3) * 4;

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
        let sealed = self.encrypt(digest.as_bytes(), text)?;
        Ok(SealedText { role, digest, sealed })
    }

    /// `None` if the text was sealed with another key, or has been altered.
    pub(crate) fn open(&self, text: &SealedText) -> Option<String> {
        self.decrypt(text.digest.as_bytes(), &text.sealed)
    }

    /// Seals a text so that it opens only in the same `context`. Gives a keyed hash of both, and the sealed text.
    pub(crate) fn seal_in(&self, context: &[&str], text: &str) -> Result<(String, String)> {
        let context = self.hash_context(context);
        let digest = hex::encode(&self.secret.hash("bound digest", [&context, text.as_bytes()])[..16]);
        Ok((digest, self.encrypt(&context, text)?))
    }

    /// `None` if the text was sealed with another key or in another context, or has been altered.
    pub(crate) fn open_in(&self, context: &[&str], sealed: &str) -> Option<String> {
        self.decrypt(&self.hash_context(context), sealed)
    }

    fn hash_context(&self, context: &[&str]) -> Digest {
        self.secret.hash("text context", context.iter().map(|part| part.as_bytes()))
    }

    fn encrypt(&self, associated: &[u8], text: &str) -> Result<String> {
        let mut nonce = [0; NONCE_LEN];
        let mut bytes = text.as_bytes().to_vec();
        SystemRandom::new().fill(&mut nonce).map_err(cannot_encrypt)?;
        self.cipher
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::from(associated), &mut bytes)
            .map_err(cannot_encrypt)?;
        Ok(format!("{FORMAT}{}", STANDARD.encode([&nonce[..], &bytes].concat())))
    }

    fn decrypt(&self, associated: &[u8], sealed: &str) -> Option<String> {
        let mut bytes = STANDARD.decode(sealed.strip_prefix(FORMAT)?).ok()?;
        let (nonce, rest) = bytes.split_first_chunk_mut()?;
        let plain = self.cipher.open_in_place(Nonce::assume_unique_for_key(*nonce), Aad::from(associated), rest);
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
