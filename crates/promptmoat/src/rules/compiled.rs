//! A folder of rules made ready to run: checked, indexed, and with each regex built when first needed.

use std::sync::OnceLock;

use regex_automata::meta::Regex;
use serde::{Deserialize, Serialize};

use super::{
    index::{Index, IndexBuilder},
    literals,
    loader::Sources,
    program::{Program, Programs},
    schema::{Flag, Pack, Pattern, Rule},
    syntax,
    vocabulary::{Gaps, Vocabularies},
};
use crate::{Error, Result};

/// A pattern whose matches can be longer than this runs as a regex, whose cost does not grow with their length.
const MAX_PROGRAM_MATCH_BYTES: u32 = 2048;
const MAX_UNLESS_MATCH_BYTES: u32 = 512;

#[derive(Serialize, Deserialize)]
pub struct CompiledRules {
    pub packs: Vec<Pack>,
    pub rules: Vec<Rule>,
    /// The index of each rule's pack.
    pub pack_of: Vec<Option<usize>>,
    pub vocabularies: Vocabularies,
    /// One for each pattern and language, numbered as in the index.
    pub matchers: Vec<Matcher>,
    pub programs: Programs,
    pub index: Index,
}

#[derive(Serialize, Deserialize)]
pub struct Matcher {
    pub rule: usize,
    pattern: usize,
    language: Option<String>,
    pub on_folded: OnFolded,
    pub as_written: bool,
    /// As written, it has a Unicode `\b`.
    pub gated: bool,
    /// All of its `unless` patterns as one.
    pub unless: Option<Program>,
    #[serde(skip)]
    regexes: [OnceLock<Result<Regex, String>>; 3],
}

/// How a pattern runs on folded text.
#[derive(Serialize, Deserialize)]
pub enum OnFolded {
    No,
    Program(Program),
    Regex,
}

/// The regexes that a matcher can have.
#[derive(Clone, Copy)]
pub enum Form {
    Folded,
    AsWritten,
    /// Rules out most texts before a slow `AsWritten` sees them.
    Gate,
}

impl CompiledRules {
    /// The vocabularies of `base` are there to be used. With `concepts`, the index also reports each vocabulary.
    pub fn compile(sources: Sources, base: &Vocabularies, concepts: bool) -> Result<Self> {
        let Sources { packs, rules: files, mut vocabularies } = sources;
        vocabularies.inherit(base);
        let mut index = IndexBuilder::default();
        for name in vocabularies.names().filter(|_| concepts) {
            index.add_concept(&vocabularies.phrases(name).map_err(Error::Rule)?);
        }
        let mut matchers = Vec::new();
        let mut programs = Programs::default();
        for (number, source) in files.iter().enumerate() {
            for (nth, pattern) in source.rule.patterns.iter().enumerate() {
                let every_language = pattern.languages.is_empty().then_some(None);
                for language in pattern.languages.iter().cloned().map(Some).chain(every_language) {
                    let mut matcher = Matcher {
                        rule: number,
                        pattern: nth,
                        language,
                        on_folded: OnFolded::No,
                        gated: false,
                        unless: None,
                        as_written: !pattern.flags.contains(&Flag::Normalized),
                        regexes: Default::default(),
                    };
                    let planned = matcher.plan(&source.rule, &vocabularies, &mut index, &mut programs);
                    planned.map_err(|why| source.file.error_at("pattern", nth, &why))?;
                    matchers.push(matcher);
                }
            }
        }
        let index = index.build();
        let (rules, pack_of) = files.into_iter().map(|source| (source.rule, source.pack)).unzip();
        Ok(Self { packs, rules, pack_of, vocabularies, matchers, programs, index }.with_pack_names())
    }

    /// Fills in the rules' `pack`, which is not stored with them.
    pub fn with_pack_names(mut self) -> Self {
        for (rule, pack) in self.rules.iter_mut().zip(&self.pack_of) {
            rule.pack = pack.map(|pack| self.packs[pack].name.clone());
        }
        self
    }

    pub fn regex<'a>(&self, matcher: &'a Matcher, form: Form) -> Result<&'a Regex> {
        let rule = &self.rules[matcher.rule];
        let built = matcher.regexes[form as usize].get_or_init(|| matcher.build(rule, &self.vocabularies, form));
        built.as_ref().map_err(|why| {
            let place = rule.path.as_ref().map_or_else(|| rule.rule_id.clone(), |path| path.display().to_string());
            Error::Rule(format!("{place}, pattern {}: {why}", matcher.pattern + 1))
        })
    }

    /// Builds every regex now, so that one that is too large fails at load and not in a scan.
    pub fn build_all(&self) -> Result<()> {
        for matcher in &self.matchers {
            let forms =
                [(Form::Folded, matches!(matcher.on_folded, OnFolded::Regex)), (Form::AsWritten, matcher.as_written)];
            for (form, _) in forms.into_iter().filter(|&(_, used)| used) {
                self.regex(matcher, form)?;
            }
        }
        Ok(())
    }
}

impl Matcher {
    /// Checks the pattern, settles which text it runs on and how, and enters it in the index.
    fn plan(
        &mut self,
        rule: &Rule,
        vocabularies: &Vocabularies,
        index: &mut IndexBuilder,
        programs: &mut Programs,
    ) -> Result<(), String> {
        let Pattern { pattern, flags, unless, .. } = &rule.patterns[self.pattern];
        let language = self.language.as_deref();
        let parse = |pattern: &str, flags, gaps| syntax::parse(&vocabularies.expand(pattern, language, gaps)?, flags);

        let unless: Vec<String> = unless.iter().chain(&rule.unless).map(|unless| format!("(?:{unless})")).collect();
        if !unless.is_empty() {
            let lines = if flags.contains(&Flag::Multiline) { &[Flag::Multiline][..] } else { &[] };
            let any = parse(&unless.join("|"), lines, Gaps::Exact).map_err(|why| format!("in `unless`: {why}"))?;
            self.unless = Some(programs.add(&syntax::fold(&any), MAX_UNLESS_MATCH_BYTES));
        }

        let written = parse(pattern, flags, Gaps::Measured)?;
        if written.properties().minimum_len() == Some(0) {
            return Err("the pattern matches empty text, and so every text; make some part of it required".into());
        }
        let folded = syntax::fold(&written);
        let mut clauses = literals::clauses(&folded);
        let max_len = literals::max_len(&folded);
        let ignores_case = flags.contains(&Flag::IgnoreCase) || pattern.starts_with("(?i");
        let survives_folding = !syntax::names_invisible(&written) && folded.properties().minimum_len() != Some(0);
        if !self.as_written && max_len <= MAX_PROGRAM_MATCH_BYTES {
            self.on_folded =
                OnFolded::Program(programs.add(&syntax::fold(&parse(pattern, flags, Gaps::Exact)?), max_len));
        } else if !self.as_written || (ignores_case && survives_folding) {
            self.on_folded = OnFolded::Regex;
        }
        if self.as_written {
            self.gated = !pattern.is_ascii() && written.properties().look_set().contains_word_unicode();
            // A zero-width character makes a boundary as written, and none once folded.
            let literals = clauses.iter_mut().flat_map(|clause| &mut clause.literals);
            literals.for_each(|literal| *literal = literal.without_boundaries());
        }
        index.add_pattern(&clauses);
        Ok(())
    }

    fn build(&self, rule: &Rule, vocabularies: &Vocabularies, form: Form) -> Result<Regex, String> {
        let Pattern { pattern, flags, .. } = &rule.patterns[self.pattern];
        let written = syntax::parse(&vocabularies.expand(pattern, self.language.as_deref(), Gaps::Exact)?, flags)?;
        match form {
            Form::Folded => syntax::compile_folded(&syntax::fold(&written)),
            Form::Gate => syntax::compile_without_boundaries(&written),
            Form::AsWritten => syntax::compile_as_written(&written, pattern.is_ascii()),
        }
    }
}
