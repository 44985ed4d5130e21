//! Random tokens, and the installation's secret, from which every keyed hash derives.

use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::error::{Error, Result};

/// A SHA-256 or HMAC-SHA-256 value.
pub(crate) type Digest = [u8; 32];

/// Made with the store and kept in it, so hashes and placeholders stay the same across restarts and replicas.
#[derive(Clone)]
pub(crate) struct Secret(Hmac<Sha256>);

impl Secret {
    pub(crate) fn new(secret: &[u8]) -> Self {
        Self(Hmac::new_from_slice(secret).expect("HMAC takes a key of any length"))
    }

    /// A keyed hash of `parts`. Hashes made for different purposes are unrelated.
    pub(crate) fn hash<'a>(&self, purpose: &'a str, parts: impl IntoIterator<Item = &'a [u8]>) -> Digest {
        let mut mac = self.0.clone();
        for part in std::iter::once(purpose.as_bytes()).chain(parts) {
            // The length keeps ["ab", "c"] apart from ["a", "bc"].
            mac.update(&(part.len() as u64).to_le_bytes());
            mac.update(part);
        }
        mac.finalize().into_bytes().into()
    }

    /// What is stored in place of an end user's id that is itself personal data, such as an email address.
    /// To find an end user's records, look for both the id and its pseudonym.
    pub(crate) fn pseudonym(&self, end_user: &str) -> String {
        format!("user_{}", hex::encode(&self.hash("end user", [end_user.as_bytes()])[..12]))
    }
}

/// `bytes` random bytes from the operating system, in hex.
pub(crate) fn random_hex(bytes: usize) -> Result<String> {
    let mut random = vec![0; bytes];
    getrandom::getrandom(&mut random)
        .map_err(|cause| Error::io("get random bytes")(std::io::Error::other(cause.to_string())))?;
    Ok(hex::encode(random))
}
