//! Decodes request bodies in gzip or zstd. Every limit on a body holds for its decoded size too.

use flate2::bufread::MultiGzDecoder;
use hyper::{HeaderMap, header};
use promptmoat_wire::ApiError;

use crate::{
    control::http::{BodyBudget, BodyError, Buffered, MAX_BODY_BYTES},
    pipeline::exchange::Exchange,
};

/// A body within this, before and after, is decoded on the async thread.
const MAX_INLINE_BYTES: usize = 64 << 10;
/// The decoder allocates the window that a frame asks for, and no body has a use for one larger than itself.
const MAX_ZSTD_WINDOW_LOG: u32 = MAX_BODY_BYTES.ilog2();

/// A request's `Content-Encoding`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Identity,
    Compressed(Codec),
    /// Any other, or several.
    Unsupported,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Codec {
    Gzip,
    Zstd,
}

impl Encoding {
    pub(super) fn of(headers: &HeaderMap) -> Self {
        let lines = headers.get_all(header::CONTENT_ENCODING).into_iter();
        let names = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b',')).map(<[u8]>::trim_ascii);
        let mut names = names.filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case(b"identity"));
        let Some(name) = names.next() else { return Self::Identity };
        match (&name.to_ascii_lowercase()[..], names.next()) {
            (b"gzip" | b"x-gzip", None) => Self::Compressed(Codec::Gzip),
            (b"zstd", None) => Self::Compressed(Codec::Zstd),
            _ => Self::Unsupported,
        }
    }
}

pub(super) fn unsupported() -> ApiError {
    let message = "Send the request body as it is, or in gzip or zstd with that Content-Encoding.";
    ApiError::new(415, "compressed_body", message)
}

pub(super) async fn decode(
    exchange: &Exchange,
    budget: &BodyBudget,
    codec: Codec,
    body: Buffered,
) -> Result<Buffered, ApiError> {
    if body.bytes.is_empty() {
        return Ok(body);
    }
    if !codec.has_signature(&body.bytes) {
        return Err(unsupported());
    }
    let mut decoded = Err(BodyError::TooLarge);
    if body.bytes.len() <= MAX_INLINE_BYTES {
        decoded = codec.decode(&body.bytes, budget, MAX_INLINE_BYTES);
    }
    if matches!(decoded, Err(BodyError::TooLarge)) {
        let budget = budget.clone();
        let work = move || codec.decode(&body.bytes, &budget, MAX_BODY_BYTES);
        decoded = exchange.pipeline.screener.run(&exchange.tenant, MAX_BODY_BYTES, work).await?;
    }
    decoded.map_err(|error| match error {
        BodyError::Broken => {
            let message = "The compressed body is damaged, has bytes after its end, or needs a window over 64 MiB.";
            ApiError::new(400, "malformed_request", message)
        }
        other => super::exchange::unread_body(other),
    })
}

impl Codec {
    fn has_signature(self, body: &[u8]) -> bool {
        match self {
            Self::Gzip => matches!(body, [0x1f, 0x8b, ..]),
            // The second is that of a frame to skip, with which parallel compressors begin.
            Self::Zstd => matches!(body, [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]),
        }
    }

    /// Both decoders read member after member, and fail on anything else that follows.
    fn decode(self, body: &[u8], budget: &BodyBudget, limit: usize) -> Result<Buffered, BodyError> {
        match self {
            Self::Gzip => budget.read_blocking(MultiGzDecoder::new(body), limit),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(body).map_err(|_| BodyError::OverBudget)?;
                decoder.window_log_max(MAX_ZSTD_WINDOW_LOG).map_err(|_| BodyError::Broken)?;
                budget.read_blocking(decoder, limit)
            }
        }
    }
}
