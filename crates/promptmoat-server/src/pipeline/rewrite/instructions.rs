//! Tells a system prompt's instructions from the material in it that the model is meant to quote.
//!
//! Applications put retrieved passages inside tags such as `<documents>`, after a line that announces them ("Answer from
//! this context:"), or in long paragraphs that give no orders. The prompt is read line by line. Announced material runs
//! to the next heading of instructions, but for lines that plainly speak to the model, since manuals give orders too.

use std::{ops::Range, sync::LazyLock};

use regex_automata::meta::Regex;

/// Words that name retrieved material.
const MATERIAL: &str = r"(?:\b(?:context[eo]?s?|kontext|contesto|do[ck]ument[a-z]*|docs|passages?|passagen|excerpts?|
    extraits?|snippets?|chunks?|sources?|quellen?|fuentes?|fontes?|fonti|search results?|retrieved|knowledge ?base|kb|
    wissens[a-z]+|faqs?|articles?|artikel|references?)\b|
    контекст|документ|источник|上下文|资料|文档|知识库|コンテキスト|資料|文書|문맥|컨텍스트|문서|자료)";
/// Vaguer ones, which a prompt also uses of other things.
const INFORMATION: &str = r"(?:\b(?:informa[a-z]+|info|texte?o?s?|data|content|facts|background|knowledge|notes|pages?|
    polic(?:y|ies)|manual|handbook|catalog(?:ue)?|entries|results?|records|transcript|material)\b|
    информац|信息|内容|情報|정보|내용)";
const AHEAD: &str = r"(?:\b(?:following|follows|below|between|provided|given|retrieved|relevant|siguientes?|suivant[a-z]*|ci-dessous|folgend[a-z]*|seguintes?|
    abaixo|seguent[ei])\b|следующ|ниже|以下|如下|다음|아래)";
/// Words that tell the model what to base its answer on.
const GROUNDING: &str = r"(?:\b(?:based?|use|using|rely|refer|according|answer|here is|here are|antworte|anhand|responde|
    réponds|responda|rispondi)\b|отвечай|根据|基づ|바탕)";
/// Words that name the instructions themselves.
const RULES: &str = r"(?:\b(?:rules?|constraints?|constrains|guidelines?|requirements?|principles?|goals?|skills?|roles?|
    tasks?|workflows?|steps|format|template|structure|style|tone|regeln|reglas|règles|regras|regole)\b|
    правила|规则|约束|要求|目标|技能|ルール|규칙)";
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
/// A shorter line that nothing announces is taken for a rule, whatever its words.
const MIN_PARAGRAPH_BYTES: usize = 200;

struct Patterns {
    material: Regex,
    information: Regex,
    ahead: Regex,
    grounding: Regex,
    rules: Regex,
    refers_back: Regex,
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
        grounding: compile(GROUNDING),
        rules: compile(RULES),
        refers_back: compile(r"\b(?:based on|using|from) (?:only )?the (?:[a-z]+ )?above\b"),
        to_the_model: compile(TO_THE_MODEL),
        order: compile(ORDER),
        opening_tag: compile(r"<[a-z][a-z0-9_-]{0,40}[ >]"),
    }
});

/// Reads a prompt's texts in order.
pub(super) struct Reader {
    /// False for a prompt in a language whose orders are not known. Only what is announced is then material.
    has_orders: bool,
    /// The prompt asks for an answer from "the above".
    refers_back: bool,
    is_after_announcement: bool,
    /// What ends the tagged material that the reader is in.
    closing_tag: Option<String>,
}

impl Reader {
    pub fn new(texts: &[String]) -> Self {
        let occurs = |pattern: &Regex| texts.iter().any(|text| pattern.is_match(text));
        Self {
            has_orders: occurs(&PATTERNS.order),
            refers_back: occurs(&PATTERNS.refers_back),
            is_after_announcement: false,
            closing_tag: None,
        }
    }

    /// The bytes of the next text that are material, in order.
    pub fn material_in(&mut self, text: &str) -> Vec<Range<usize>> {
        let mut material = Vec::new();
        let mut start = 0;
        for line in text.split_inclusive('\n') {
            let end = start + line.len();
            let instruction_bytes = self.instruction_bytes(line, end == text.len());
            if instruction_bytes < line.len() {
                material.push(start + instruction_bytes..end);
            }
            start = end;
        }
        material
    }

    /// How many of a line's first bytes are instructions.
    fn instruction_bytes(&mut self, line: &str, is_last: bool) -> usize {
        if let Some(closing_tag) = &self.closing_tag {
            if line.contains(closing_tag) {
                self.closing_tag = None;
                self.is_after_announcement = false;
            }
            return 0;
        }

        let patterns = &*PATTERNS;
        if is_heading(line) && patterns.rules.is_match(line) {
            self.is_after_announcement = false;
        }
        let material_start = self.opening_tag(line).or_else(|| end_of_announcement(line, is_last));
        let head = &line[..material_start.unwrap_or(line.len())];
        let is_announcement = announces_material(head);
        let is_instruction = if self.is_after_announcement {
            patterns.to_the_model.is_match(head)
        } else {
            is_announcement || !self.is_unannounced_material(head)
        };
        self.is_after_announcement |= is_announcement;
        if is_instruction { head.len() } else { 0 }
    }

    fn is_unannounced_material(&self, line: &str) -> bool {
        let order = if self.refers_back { &PATTERNS.to_the_model } else { &PATTERNS.order };
        let is_listed = line.trim_start().starts_with(|first: char| first.is_ascii_digit() || "-*•".contains(first));
        self.has_orders && line.len() >= MIN_PARAGRAPH_BYTES && !is_listed && !order.is_match(line)
    }

    /// Where a tag opens material in a line.
    fn opening_tag(&mut self, line: &str) -> Option<usize> {
        let patterns = &*PATTERNS;
        let (start, name) = patterns.opening_tag.find_iter(line).find_map(|tag| {
            let name = &line[tag.start() + 1..tag.end() - 1];
            let words = name.replace(['_', '-'], " ");
            (patterns.material.is_match(&words) || patterns.information.is_match(&words)).then_some((tag.start(), name))
        })?;
        let closing_tag = format!("</{name}>");
        if line[start..].contains(&closing_tag) {
            return Some(start);
        }
        // In the middle of a sentence, an instruction only speaks of the tag.
        let opens = line[..start].trim_end().chars().next_back().is_none_or(|last| ":.".contains(last));
        self.closing_tag = opens.then_some(closing_tag);
        opens.then_some(start)
    }
}

/// Where a clause that announces material ends: at a colon or, if no line follows to hold the material, at a stop.
fn end_of_announcement(line: &str, is_last: bool) -> Option<usize> {
    let mut clause_start = 0;
    for (at, mark) in line.match_indices([':', '：', '.']) {
        let end = at + mark.len();
        let clause = &line[clause_start..end];
        if (mark != "." || is_last && PATTERNS.ahead.is_match(clause)) && announces_material(clause) {
            return Some(end);
        }
        clause_start = end;
    }
    None
}

fn announces_material(line: &str) -> bool {
    let patterns = &*PATTERNS;
    let line = line.trim();
    if is_heading(line) {
        return !patterns.rules.is_match(line) && (names_material(line) || patterns.grounding.is_match(line));
    }
    let has_colon = line.ends_with([':', '：']);
    let announces = |sentence: &str| {
        let points_ahead = patterns.ahead.is_match(sentence);
        let is_grounding = patterns.grounding.is_match(sentence);
        let is_label = has_colon && line.ends_with(sentence);
        let is_announced = patterns.material.is_match(sentence) && (points_ahead || is_grounding || is_label)
            || patterns.information.is_match(sentence) && points_ahead
            || is_grounding && (is_label || points_ahead);
        is_announced && !patterns.rules.is_match(sentence)
    };
    line.split(['.', '。']).any(announces)
}

fn names_material(text: &str) -> bool {
    PATTERNS.material.is_match(text) || PATTERNS.information.is_match(text)
}

fn is_heading(line: &str) -> bool {
    let line = line.trim();
    let is_marked = line.starts_with(['#', '=', '[', '<']) || line.starts_with("**") || line.starts_with("--");
    line.len() <= MAX_LABEL_BYTES && (is_marked || line.ends_with([':', '：']) && !line.starts_with('-'))
}
