//! Citadel's verdict on each item of a conversation.

use std::{borrow::Cow, collections::BTreeMap, sync::Arc};

use super::{FirstPass, Format, Question, Removal, json};
use crate::{
    CitadelAction, CitadelReport, Conversation, Guard, MAX_TEXT_BYTES, Result, Role,
    citadel::verdict::limit,
    conversation::{Author, Item, Part},
    policy::Blocking,
};

/// The verdicts on a conversation's texts. Later stages revise them in place, so no text is scanned twice.
#[derive(Default)]
pub struct Detections {
    /// In the order of the conversation.
    pub verdicts: Vec<Verdict>,
    /// What has to go of each blocked item, by its index, once [`plan_removals`](super::plan_removals) has run.
    pub removals: BTreeMap<usize, Removal>,
}

/// The parts of an item as the model reads them.
pub struct Reading {
    /// The item's index in its conversation.
    pub item: usize,
    /// The role in which it is judged.
    pub role: Role,
    /// The parts, joined, with any JSON escapes decoded.
    pub text: Arc<str>,
}

/// The verdict on one reading, as it stands.
pub struct Verdict {
    /// What was judged.
    pub reading: Reading,
    /// An error if the scan could not finish.
    pub report: Result<CitadelReport>,
    /// What the guard's own second model has yet to be asked.
    pub question: Option<Question>,
    /// The ends of the earlier turns, if the text is graver after them than alone.
    pub earlier_turns: Option<String>,
}

/// The verdicts on an item's readings, merged.
#[derive(Clone, Default)]
pub struct ItemVerdict {
    /// It never blocks for the model's reasoning.
    pub citadel: CitadelReport,
    /// Why a scan could not finish.
    pub error: Option<String>,
}

/// What Citadel reads of a conversation: one text for each item that has a role, or more if that would be too large.
pub fn readings(conversation: &Conversation) -> impl Iterator<Item = Reading> {
    conversation.items().iter().enumerate().flat_map(|(index, item)| {
        let texts = item.role().map(|role| (role, joined_texts(item.parts())));
        texts
            .into_iter()
            .flat_map(move |(role, texts)| texts.into_iter().map(move |text| Reading { item: index, role, text }))
    })
}

impl Detections {
    /// Judges each reading by itself. `first_pass` is [`Guard::first_pass`], or a cache in front of it.
    pub fn detect(
        readings: impl Iterator<Item = Reading>,
        mut first_pass: impl FnMut(&str, Role) -> Result<FirstPass>,
    ) -> Self {
        let verdicts = readings.map(|reading| {
            let (report, question) = match first_pass(&reading.text, reading.role) {
                Ok(first) => (Ok(first.report), first.question),
                Err(error) => (Err(error), None),
            };
            Verdict { reading, report, question, earlier_turns: None }
        });
        Self { verdicts: verdicts.collect(), removals: BTreeMap::new() }
    }

    /// Runs all of Citadel's stages, for a caller without a cache or a remote model.
    pub(crate) fn of(guard: &Guard, readings: impl Iterator<Item = Reading>) -> Self {
        let mut detections = Self::detect(readings, |text, role| guard.first_pass(text, role));
        for verdict in &mut detections.verdicts {
            verdict.ask_local_model(guard);
        }
        super::join_turns(guard, &mut detections, |text| guard.judge(text, Role::User));
        detections
    }

    /// Lowers to a flag each block that `blocking` does not allow.
    pub fn limit(&mut self, guard: &Guard, blocking: Blocking) {
        for verdict in &mut self.verdicts {
            if let Ok(report) = &mut verdict.report {
                limit(&guard.policy().citadel, verdict.reading.role, blocking, report);
            }
        }
    }

    /// The verdicts on the item with this index.
    pub fn of_item(&self, index: usize) -> &[Verdict] {
        let start = self.verdicts.partition_point(|verdict| verdict.reading.item < index);
        let end = self.verdicts.partition_point(|verdict| verdict.reading.item <= index);
        &self.verdicts[start..end]
    }

    /// The verdict on a whole item.
    pub fn item_verdict(&self, index: usize, item: &Item) -> ItemVerdict {
        let verdicts = self.of_item(index);
        let mut reports = verdicts.iter().filter_map(|verdict| verdict.report.as_ref().ok());
        let mut citadel = reports.next().cloned().unwrap_or_default();
        reports.for_each(|report| citadel.merge(report));
        if item.author() == Author::Reasoning {
            citadel = never_blocking(citadel);
        }
        let error = verdicts.iter().find_map(|verdict| verdict.report.as_ref().err());
        ItemVerdict { citadel, error: error.map(ToString::to_string) }
    }
}

impl Verdict {
    /// Puts the open question, if there is one, to the guard's own second model.
    pub fn ask_local_model(&mut self, guard: &Guard) {
        if let (Some(question), Ok(report)) = (self.question.take(), &self.report) {
            self.report = guard.citadel().ask_local_model(report.clone(), &question);
        }
    }
}

/// Lowers a block to a flag: for a text that was removed, or for reasoning, which quotes the attacks that it refuses.
pub fn never_blocking(mut report: CitadelReport) -> CitadelReport {
    if report.action == CitadelAction::Blocked {
        report.action = CitadelAction::Flagged;
        report.message = None;
    }
    report
}

/// Joins the parts by line breaks, and starts another text where one would pass the limit on size.
pub(super) fn joined_texts(parts: &[Part]) -> Vec<Arc<str>> {
    if let [only] = parts
        && (only.format() == Format::Plain || !only.text().contains('\\'))
    {
        return vec![only.shared_text()];
    }
    let mut texts = Vec::<Cow<'_, str>>::new();
    for text in parts.iter().filter(|part| !part.text().is_empty()).flat_map(|part| spellings(part.text())) {
        match texts.last_mut() {
            Some(joined) if joined.len() + text.len() < MAX_TEXT_BYTES => joined.to_mut().extend(["\n", &text]),
            _ => texts.push(text),
        }
    }
    texts.into_iter().map(Arc::from).collect()
}

/// A text with its JSON escapes decoded, and also as it is if one of them could be the start of a word: `\forget`.
fn spellings(text: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let has_json = json::may_be_json(text) || !json::escaped_objects(text).is_empty();
    let begins_word = |(backslash, _)| {
        let after = &text.as_bytes()[backslash + 1..];
        matches!(after, [b'b' | b'f' | b'n' | b'r' | b't', b'a'..=b'z', ..])
    };
    let decoded = has_json.then(|| json::decode(text));
    let is_read_as_it_is = !has_json || text.match_indices('\\').any(begins_word);
    decoded.into_iter().chain(is_read_as_it_is.then_some(Cow::Borrowed(text)))
}
