//! The stream of Anthropic's Messages: blocks that start, grow by deltas and stop.

use std::fmt::Write;

use super::{Fault, MAX_CHANNELS, Progress, Step, channel::Channel, is_piece, kept};
use crate::wire::{escape::quote, json::Node, voice::Voice};

#[derive(Default)]
pub(super) struct Messages {
    texts: Vec<Text>,
}

impl Messages {
    pub fn event(&mut self, kind: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, Fault> {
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
            ("message_delta", _) => self.close(None, step),
            ("message_stop", _) => {
                self.close(None, step);
                return Ok(Progress::Complete);
            }
            _ => {}
        }
        Ok(Progress::Open)
    }

    fn stream(&mut self, index: u64, kind: &str, delta: &Node<'_>, step: &mut Step<'_>) -> Result<(), Fault> {
        for (key, _, piece) in delta.members() {
            if !is_piece(key) || piece.as_str().is_none_or(str::is_empty) {
                continue;
            }
            let slot = match self.texts.iter().position(|text| text.index == index && text.key == key) {
                Some(slot) => slot,
                None if self.texts.len() == MAX_CHANNELS => return Err(Fault::TooManyChannels),
                None => {
                    let is_signed = kind == "thinking_delta";
                    let channel =
                        if is_signed { Channel::signed(step.context) } else { Channel::new(Voice::Assistant) };
                    self.texts.push(Text { index, kind: kept(quote(kind))?, key: kept(key.to_owned())?, channel });
                    self.texts.len() - 1
                }
            };
            step.stream(&mut self.texts[slot].channel, piece, false);
        }
        Ok(())
    }

    /// Ends the texts of one block, or of all.
    fn close(&mut self, block: Option<u64>, step: &mut Step<'_>) {
        for Text { index, kind, key, mut channel } in
            self.texts.extract_if(.., |text| block.is_none_or(|block| text.index == block))
        {
            if let Some(rest) = step.flush(&mut channel) {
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
}
