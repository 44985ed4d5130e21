//! The stream of Responses: numbered events, in which each text comes in deltas and is then repeated whole.

use std::fmt::Write;

use promptmoat::internal::stages::json::quote;

use crate::{
    TextKind,
    json::Node,
    reader::{
        author,
        names::{self, is_identifier},
    },
    stream::{Channel, HeldTokens, MAX_CHANNELS, Progress, Step, StreamDecoder, StreamError, bounded, copy_members},
};

const PART_INDEXES: [&str; 3] = ["content_index", "summary_index", "command_index"];

#[derive(Default)]
pub(super) struct EventDecoder {
    texts: Vec<Text>,
    /// How many events of our own have moved the upstream's numbers up.
    added: u64,
    next_number: u64,
}

impl StreamDecoder for EventDecoder {
    fn event(&mut self, kind: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, StreamError> {
        let item = root.get_u64("output_index");
        let part = PART_INDEXES.iter().find_map(|name| root.get_u64(name));
        let mut progress = Progress::Open;
        match kind.rsplit_once('.').unwrap_or_default() {
            (_, "delta") if names::media(kind).is_none() && is_identifier(kind) => {
                self.delta(kind, "delta", item, part, root, step)?
            }
            // The deltas of a command are appended to what it starts as.
            ("response.shell_call_command", "added") => {
                self.delta("response.shell_call_command.delta", "command", item, part, root, step)?
            }
            ("response.output_item", "done") => self.close(|text| text.item == item, step),
            ("response.content_part" | "response.reasoning_summary_part", "done") => {
                let is_summary = kind.contains("summary");
                self.close(
                    |text| (text.item, text.part, text.kind.contains("summary")) == (item, part, is_summary),
                    step,
                );
            }
            (family, "done") => {
                self.close(
                    |text| (text.item, text.part) == (item, part) && text.kind.strip_suffix(".delta") == Some(family),
                    step,
                );
            }
            ("response", "completed" | "incomplete") => {
                self.close(|_| true, step);
                progress = Progress::Complete;
            }
            ("response", "failed") => {
                // Its output would show the half of a value that is being held back.
                if let Some(output) = root.get("response").and_then(|response| response.get("output"))
                    && !self.texts.is_empty()
                    && step.filter.may_mask()
                {
                    step.replace(output, "[]".to_owned());
                }
                progress = Progress::Failed;
            }
            _ => {}
        }
        if let (Some(node), Some(number)) = (root.get("sequence_number"), root.get_u64("sequence_number")) {
            let number = number.saturating_add(self.added);
            if self.added > 0 {
                step.replace(node, number.to_string());
            }
            self.next_number = number.saturating_add(1);
        }
        Ok(progress)
    }

    fn repeats_texts(&self) -> bool {
        true
    }

    fn next_sequence_number(&self) -> u64 {
        self.next_number
    }
}

impl EventDecoder {
    fn delta(
        &mut self,
        kind: &str,
        field: &str,
        item: Option<u64>,
        part: Option<u64>,
        root: &Node<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), StreamError> {
        let Some(delta) = root.get(field) else { return Ok(()) };
        // A shell's output is an object of two texts.
        let pieces = [(None, delta)].into_iter().chain(delta.members().map(|(name, _, piece)| (Some(name), piece)));
        for (member, piece) in pieces.filter(|(_, piece)| piece.as_str().is_some()) {
            let place = (kind, item, part, member);
            let slot = match self
                .texts
                .iter()
                .position(|text| (&*text.kind, text.item, text.part, text.member.as_deref()) == place)
            {
                Some(slot) => slot,
                None if self.texts.len() == MAX_CHANNELS => return Err(StreamError::TooManyChannels),
                None => {
                    self.texts.push(Text {
                        kind: bounded(kind.to_owned())?,
                        item,
                        part,
                        member: member.map(|name| bounded(name.to_owned())).transpose()?,
                        ids: copy_members(root, &["item_id", "output_index"]) + &copy_members(root, &PART_INDEXES),
                        has_logprobs: root.get("logprobs").is_some(),
                        channel: Channel::open(TextKind::Ordinary(author::of_event(kind)), step.filter),
                        held_tokens: HeldTokens::default(),
                    });
                    self.texts.len() - 1
                }
            };
            let Text { channel, held_tokens, .. } = &mut self.texts[slot];
            let mask_count = step.filter.mask_count();
            step.stream(channel, piece, false);
            if step.filter.mask_count() != mask_count {
                held_tokens.hide();
            }
            if let Some(own) = root.get("logprobs").filter(|_| step.filter.may_mask()) {
                if !own.items().is_empty() {
                    held_tokens.hold(own, 0, channel.received_bytes);
                }
                let tokens =
                    held_tokens.release(|_| channel.decided_bytes(step.filter)).unwrap_or_else(|| "[]".to_owned());
                if tokens != own.raw {
                    step.replace(own, tokens);
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, chosen: impl Fn(&Text) -> bool, step: &mut Step<'_>) {
        for mut text in self.texts.extract_if(.., |text| chosen(text)) {
            let mask_count = step.filter.mask_count();
            let rest = step.flush(text.channel);
            let tokens = text.held_tokens.release(|_| usize::MAX).filter(|_| step.filter.mask_count() == mask_count);
            if rest.is_none() && tokens.is_none() {
                continue;
            }
            let mut delta = rest.unwrap_or_else(|| quote(""));
            if let Some(member) = &text.member {
                delta = format!("{{{}:{delta}}}", quote(member));
            }
            if text.has_logprobs {
                delta.extend([r#","logprobs":"#, tokens.as_deref().unwrap_or("[]")]);
            }
            let Text { kind, ids, .. } = text;
            let number = self.next_number;
            let data = format!(r#"{{"type":"{kind}",{ids}"delta":{delta},"sequence_number":{number}}}"#);
            _ = writeln!(step.out, "event: {kind}\ndata: {data}\n");
            self.next_number = number.saturating_add(1);
            self.added += 1;
        }
    }
}

struct Text {
    /// The type of its delta events.
    kind: String,
    item: Option<u64>,
    part: Option<u64>,
    member: Option<String>,
    /// The members that place its events in the reply.
    ids: String,
    has_logprobs: bool,
    channel: Channel,
    held_tokens: HeldTokens,
}
