//! The stream of Anthropic's Messages: blocks that start, grow by deltas and stop.

use std::fmt::Write;

use promptmoat::{conversation::Author, internal::stages::json::quote};

use crate::{
    TextKind,
    json::Node,
    stream::{Channel, MAX_CHANNELS, Progress, Step, StreamDecoder, StreamError, Timing, bounded, is_piece},
};

#[derive(Default)]
pub(super) struct BlockDecoder {
    texts: Vec<Text>,
    has_stop_reason: bool,
}

impl StreamDecoder for BlockDecoder {
    fn timing(&mut self, kind: &str, root: &Node<'_>) -> Timing {
        let index = root.get_u64("index").unwrap_or(0);
        match kind {
            "content_block_stop" | "message_delta" => {
                let mut timing = Timing::Follows;
                for text in self.texts.iter_mut().filter(|text| kind == "message_delta" || text.index == index) {
                    text.is_ending = true;
                    timing = Timing::Waits;
                }
                timing
            }
            "content_block_delta" if self.texts.iter().any(|text| text.index == index && text.is_ending) => {
                Timing::Overtakes
            }
            "ping" => Timing::Follows,
            _ => Timing::Now,
        }
    }

    fn event(&mut self, kind: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, StreamError> {
        let index = root.get_u64("index").unwrap_or(0);
        match (kind, root.get("content_block").or(root.get("delta"))) {
            ("content_block_start", Some(block)) => match block.get_str("type") {
                Some("text") => self.stream(index, "text_delta", block, step)?,
                Some("thinking") => self.stream(index, "thinking_delta", block, step)?,
                _ => {}
            },
            ("content_block_delta", Some(delta)) => match delta.get_str("type").unwrap_or_default() {
                "signature_delta" => self.close(Some(index), step),
                // A summary of the conversation comes whole.
                "compaction_delta" => {}
                kind => self.stream(index, kind, delta, step)?,
            },
            ("content_block_stop", _) => self.close(Some(index), step),
            ("message_delta", delta) => {
                self.has_stop_reason = delta.is_some_and(|delta| delta.get("stop_reason").is_some());
                self.close(None, step);
            }
            ("message_stop", _) => {
                self.close(None, step);
                return Ok(Progress::Complete);
            }
            _ => {}
        }
        Ok(Progress::Open)
    }

    /// Some compatible servers end with the stop reason and the usage, and send no `message_stop`.
    fn has_finished(&self) -> bool {
        self.has_stop_reason && self.texts.is_empty()
    }
}

impl BlockDecoder {
    fn stream(&mut self, index: u64, kind: &str, delta: &Node<'_>, step: &mut Step<'_>) -> Result<(), StreamError> {
        for (key, _, piece) in delta.members() {
            if !is_piece(key) || piece.as_str().is_none_or(str::is_empty) {
                continue;
            }
            let slot = match self.texts.iter().position(|text| text.index == index && text.key == key) {
                Some(slot) => slot,
                None if self.texts.len() == MAX_CHANNELS => return Err(StreamError::TooManyChannels),
                None => {
                    let text_kind = match kind {
                        "thinking_delta" => TextKind::SignedReasoning,
                        "input_json_delta" => TextKind::ToolCall,
                        _ => TextKind::Ordinary(Author::Assistant),
                    };
                    let channel = step.open(text_kind, (index, key));
                    self.texts.push(Text {
                        index,
                        kind: bounded(quote(kind))?,
                        key: bounded(key.to_owned())?,
                        channel,
                        is_ending: false,
                    });
                    self.texts.len() - 1
                }
            };
            step.stream(&mut self.texts[slot].channel, piece, false);
        }
        Ok(())
    }

    /// Ends the texts of one block, or of all.
    fn close(&mut self, block: Option<u64>, step: &mut Step<'_>) {
        for Text { index, kind, key, channel, .. } in
            self.texts.extract_if(.., |text| block.is_none_or(|block| text.index == block))
        {
            if let Some(rest) = step.flush(channel) {
                let delta = format!(r#"{{"type":{kind},{}:{rest}}}"#, quote(&key));
                let data = format!(r#"{{"type":"content_block_delta","index":{index},"delta":{delta}}}"#);
                _ = writeln!(step.out, "event: content_block_delta\ndata: {data}\n");
            }
        }
    }
}

struct Text {
    index: u64,
    /// The type of its deltas, as JSON.
    kind: String,
    key: String,
    channel: Channel,
    /// The event that ends it is waiting.
    is_ending: bool,
}
