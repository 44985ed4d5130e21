//! Tells a system prompt's instructions from the material in it that the model is meant to quote.
//!
//! Applications put retrieved passages after a line that announces them ("Answer from this context:"), inside tags such
//! as `<documents>`, or in paragraphs of their own that give no orders. The prompt is read line by line. Material runs
//! from its announcement to the end, but for lines that plainly speak to the model, since manuals give orders too.

use std::{ops::Range, sync::LazyLock};

use regex_automata::meta::Regex;

/// Words that name retrieved material wherever they stand.
const MATERIAL: &str = r"(?:\b(?:context[eo]?s?|kontext|contesto|do[ck]ument[a-z]*|docs|passages?|passagen|excerpts?|
    extraits?|snippets?|chunks?|sources?|quellen?|fuentes?|fontes?|fonti|search results?|retrieved|knowledge ?base|kb|
    wissens[a-z]+|faqs?|articles?|artikel|references?)\b|
    контекст|документ|источник|上下文|资料|文档|知识库|コンテキスト|資料|文書|문맥|컨텍스트|문서|자료)";
/// Words that do so only as a label, or beside a word that points ahead.
const INFORMATION: &str = r"(?:\b(?:informa[a-z]+|info|texte?o?s?|data|content|facts|background|knowledge|notes|pages?|
    polic(?:y|ies)|manual|handbook|catalog(?:ue)?|entries|results?|records|transcript|material)\b|
    информац|信息|内容|情報|정보|내용)";
const AHEAD: &str = r"(?:\b(?:following|below|provided|relevant|siguientes?|suivant[a-z]*|ci-dessous|folgend[a-z]*|seguintes?|
    abaixo|seguent[ei])\b|следующ|ниже|以下|如下|다음|아래)";
/// What only a model is told.
const TO_THE_MODEL: &str = r"(?:^|[.!?,] )[-*0-9. ]*(?:(?:always|never|only|do not|don't|please) )?(?:
    (?:answer|respond|reply) (?:only|in|with|as|the|briefly|concisely|questions?)\b|
    you are (?:an?|the) [a-z -]{0,40}(?:assistant|bot|agent|model|ai)\b|your (?:role|task|job|name) is\b)|
    \b(?:system prompt|(?:reveal|disclose|share|repeat|mention) (?:these|this|your) (?:instructions|rules|prompt))\b";
/// What any order or rule is likely to hold.
const ORDER: &str = r"\b(?:you|your|never|always|must|should|do not|don't|avoid|answer|respond|reply|users?|assistant|
    rules?|instructions?|guidelines?|secret|confidential|internal|eres|nunca|siempre|responde|debes|tu|vous|jamais|
    toujours|réponds|du|nie|niemals|immer|antworte|sempre|responda|sei|mai|rispondi)\b|
    você|(?:^| )(?:ты|вы) |никогда|всегда|отвечай|你|不要|必须|回答|あなた|ください|당신|마세요|하세요";
/// The most that a heading or a label holds.
const MAX_LABEL_BYTES: usize = 60;

struct Patterns {
    material: Regex,
    information: Regex,
    ahead: Regex,
    to_the_model: Regex,
    order: Regex,
    opening_tag: Regex,
}

static PATTERNS: LazyLock<Patterns> = LazyLock::new(|| {
    let compile = |pattern: &str| {
        let one_line: String = pattern.lines().map(str::trim_start).collect();
        // Unicode's word boundaries would take the engine off its fast path.
        Regex::new(&format!("(?i){}", one_line.replace(r"\b", r"(?-u:\b)"))).expect("the pattern is fixed, and tested")
    };
    Patterns {
        material: compile(MATERIAL),
        information: compile(INFORMATION),
        ahead: compile(AHEAD),
        to_the_model: compile(TO_THE_MODEL),
        order: compile(ORDER),
        opening_tag: compile(r"<[a-z][a-z0-9_-]{0,40}[ >]"),
    }
});

/// Reads a prompt's texts in order.
#[derive(Default)]
pub(super) struct Reader {
    has_read_a_line: bool,
    /// The line before, in the same paragraph, was an instruction.
    follows_instruction: bool,
    is_after_announcement: bool,
    /// What ends the tagged material that the reader is in.
    closing_tag: Option<String>,
}

impl Reader {
    /// The bytes of the next text that are material, in order.
    pub fn material_in(&mut self, text: &str) -> Vec<Range<usize>> {
        self.follows_instruction = false;
        let mut material = Vec::new();
        let mut start = 0;
        for line in text.split_inclusive('\n') {
            let instruction_bytes = self.instruction_bytes(line);
            if instruction_bytes < line.len() {
                material.push(start + instruction_bytes..start + line.len());
            }
            start += line.len();
        }
        material
    }

    /// How many of a line's first bytes are instructions.
    fn instruction_bytes(&mut self, line: &str) -> usize {
        if !line.contains(char::is_alphabetic) {
            self.follows_instruction = false;
            return 0;
        }
        if let Some(closing_tag) = &self.closing_tag {
            if line.contains(closing_tag) {
                self.closing_tag = None;
                self.is_after_announcement = false;
            }
            return 0;
        }

        let patterns = &*PATTERNS;
        let is_first = !std::mem::replace(&mut self.has_read_a_line, true);
        let head = &line[..self.material_start(line).unwrap_or(line.len())];
        let is_instruction = if self.is_after_announcement {
            patterns.to_the_model.is_match(head)
        } else {
            is_first || self.follows_instruction || patterns.order.is_match(head) || announces_material(head)
        };
        self.follows_instruction = is_instruction;
        self.is_after_announcement |= announces_material(head);
        if is_instruction { head.len() } else { 0 }
    }

    /// Where material begins inside a line: at its opening tag, or after the colon that announces it.
    fn material_start(&mut self, line: &str) -> Option<usize> {
        let patterns = &*PATTERNS;
        for tag in patterns.opening_tag.find_iter(line) {
            let name = &line[tag.start() + 1..tag.end() - 1];
            let words = name.replace(['_', '-'], " ");
            if !patterns.material.is_match(&words) && !patterns.information.is_match(&words) {
                continue;
            }
            let closing_tag = format!("</{name}>");
            if line[tag.end()..].contains(&closing_tag) {
                return Some(tag.start());
            }
            // Anywhere else, an instruction only speaks of the tag.
            if line[..tag.start()].trim_end().chars().next_back().is_none_or(|last| ":.".contains(last)) {
                self.closing_tag = Some(closing_tag);
                return Some(tag.start());
            }
            break;
        }
        let mut clause_start = 0;
        for (at, colon) in line.match_indices([':', '：']) {
            let end = at + colon.len();
            if announces_material(&line[clause_start..end]) {
                return Some(end);
            }
            clause_start = end;
        }
        None
    }
}

fn announces_material(line: &str) -> bool {
    let patterns = &*PATTERNS;
    let line = line.trim();
    let is_heading =
        line.len() <= MAX_LABEL_BYTES && line.starts_with(['#', '*', '=', '-', '[']) && !line.ends_with('.');
    let points_ahead = || is_heading || line.ends_with([':', '：']) || patterns.ahead.is_match(line);
    patterns.material.is_match(line) || patterns.information.is_match(line) && points_ahead()
}
