//! The one path that every text takes, whole or in chunks: fold, recognize, tag, match, excuse, merge.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use super::{
    Config,
    fold::Folded,
    pattern::Search,
    scanner::{Finding, Scanner},
    tagger::Tagger,
    window::LOOK_BEHIND,
};

/// A long chunk goes through in blocks, which bounds the working memory and keeps it in the cache.
const BLOCK_BYTES: usize = 8 << 10;
/// While a value longer than this is unfinished, it is read again only when it has grown by an eighth. That keeps the
/// time linear when a long secret comes a few bytes at a time.
const RESCAN_BACKOFF_BYTES: usize = 512;

/// The text, in order and each byte once.
pub enum Piece<'a> {
    Plain(&'a str),
    Value(&'a str, Finding),
}

/// Offsets count from the start of the whole text.
#[derive(Default)]
pub struct Pipeline {
    original: String,
    original_base: usize,
    folded: Folded,
    scanner: Scanner,
    tagger: Tagger,
    /// The length that the folded text must reach before the scanner runs again.
    scan_at: usize,
    custom: Vec<Search>,
    whitelist: Vec<Search>,
    findings: BinaryHeap<Reverse<Finding>>,
    /// The starts and ends of whitelist matches and placeholders.
    excuses: BinaryHeap<Reverse<(usize, usize)>>,
    excused_to: usize,
    /// Findings that overlap, as one. It has the type of the member of the highest rank: one that blocks, or the longest.
    union: Option<(Finding, (bool, usize))>,
    released: usize,
}

impl Pipeline {
    /// `label` is the JSON key or form label of which the text is the value.
    pub fn new(config: &Config, label: Option<&str>) -> Self {
        let searches = |count| (0..count).map(|_| Search::default()).collect();
        let mut pipeline = Self {
            custom: searches(config.custom.len()),
            whitelist: searches(config.whitelist.len()),
            ..Self::default()
        };
        if let Some(label) = label {
            pipeline.scanner.read_label(label, pipeline.tagger.inbox());
            pipeline.tagger.pass_over();
        }
        pipeline
    }

    pub fn push(&mut self, config: &Config, mut chunk: &str, is_last: bool, give: &mut impl FnMut(Piece)) {
        loop {
            let (block, rest) = chunk.split_at(chunk.floor_char_boundary(BLOCK_BYTES));
            self.push_block(config, block, is_last && rest.is_empty(), give);
            if rest.is_empty() {
                return;
            }
            chunk = rest;
        }
    }

    fn push_block(&mut self, config: &Config, block: &str, is_last: bool, give: &mut impl FnMut(Piece)) {
        self.original.push_str(block);
        let built_in = self.find_built_in(config, block, is_last);
        let text = &self.original;
        let base = self.original_base;
        for (search, (pattern, kind)) in self.custom.iter_mut().zip(&config.custom) {
            let found =
                |span: Range<usize>| Reverse(Finding { start: span.start, end: span.end, kind: *kind, percent: 100 });
            search.advance(pattern, text, base, is_last, |span| self.findings.push(found(span)));
        }
        for (search, pattern) in self.whitelist.iter_mut().zip(&config.whitelist) {
            search.advance(pattern, text, base, is_last, |span| self.excuses.push(Reverse((span.start, span.end))));
        }
        self.release(config, self.custom.iter().map(Search::frontier).fold(built_in, usize::min), give);

        let stale = self.original.floor_char_boundary((self.released - self.original_base).saturating_sub(LOOK_BEHIND));
        if stale > self.original.len() / 2 {
            self.original.drain(..stale);
            self.original_base += stale;
        }
    }

    /// Returns the offset before which no more built-in findings start.
    fn find_built_in(&mut self, config: &Config, block: &str, is_last: bool) -> usize {
        self.folded.push(block);
        let folded = &self.folded;
        let scanner = &mut self.scanner;
        let length = folded.base + folded.text.len();
        if is_last || length >= self.scan_at {
            scanner.advance(config, folded, is_last, self.tagger.inbox());
            let unfinished = length - scanner.position();
            self.scan_at = if unfinished > RESCAN_BACKOFF_BYTES { length + unfinished / 8 } else { 0 };
            self.tagger.advance(config, folded, is_last, &mut scanner.findings);
        }
        let original = |start, end| (folded.original_start(start), folded.original_end(end));
        for finding in scanner.findings.drain(..) {
            let (start, end) = original(finding.start, finding.end);
            self.findings.push(Reverse(Finding { start, end, ..finding }));
        }
        self.excuses.extend(scanner.placeholders.drain(..).map(|span| Reverse(original(span.start, span.end))));
        let frontier = self.tagger.frontier().unwrap_or(scanner.position());
        let original_frontier = folded.original_start(frontier);
        self.folded.forget_before(frontier.saturating_sub(LOOK_BEHIND));
        original_frontier
    }

    /// Gives the text that no finding at or after `frontier` can change.
    fn release(&mut self, config: &Config, mut frontier: usize, give: &mut impl FnMut(Piece)) {
        let whitelist_frontier = self.whitelist.iter().map(Search::frontier).min().unwrap_or(usize::MAX);
        while let Some(&Reverse(finding)) = self.findings.peek().filter(|next| next.0.start < frontier) {
            if finding.start >= whitelist_frontier {
                frontier = finding.start;
                break;
            }
            self.findings.pop();
            if self.excused_to(finding.start) < finding.end {
                self.merge(config, finding, give);
            }
        }
        self.excused_to(frontier);
        match self.union {
            Some((union, _)) if union.end > frontier => frontier = union.start,
            _ => self.release_union(give),
        }
        self.release_plain(frontier, give);
    }

    /// The furthest end of the excuses that start at or before `at`, which must never go back.
    fn excused_to(&mut self, at: usize) -> usize {
        while let Some(&Reverse((_, end))) = self.excuses.peek().filter(|next| next.0.0 <= at) {
            self.excused_to = self.excused_to.max(end);
            self.excuses.pop();
        }
        self.excused_to
    }

    fn merge(&mut self, config: &Config, finding: Finding, give: &mut impl FnMut(Piece)) {
        let rank = (config.blocking[finding.kind], finding.end - finding.start);
        match &mut self.union {
            Some((union, highest)) if finding.start < union.end => {
                union.end = union.end.max(finding.end);
                // Of two equal spans the custom one sorts last, and wins.
                if rank >= *highest {
                    union.kind = finding.kind;
                    union.percent = finding.percent;
                    *highest = rank;
                }
            }
            _ => {
                self.release_union(give);
                self.union = Some((finding, rank));
            }
        }
    }

    fn release_union(&mut self, give: &mut impl FnMut(Piece)) {
        if let Some((union, _)) = self.union.take() {
            self.release_plain(union.start, give);
            give(Piece::Value(self.take(union.end), union));
        }
    }

    fn release_plain(&mut self, end: usize, give: &mut impl FnMut(Piece)) {
        give(Piece::Plain(self.take(end)));
    }

    fn take(&mut self, end: usize) -> &str {
        let start = self.released - self.original_base;
        let end = self.original.floor_char_boundary(end.max(self.released) - self.original_base);
        self.released = self.original_base + end;
        &self.original[start..end]
    }
}
