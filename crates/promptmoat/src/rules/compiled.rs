//! A folder of rules made ready to run: checked, indexed, and with each regex built when first needed.

use std::sync::OnceLock;

use regex_automata::meta::Regex;
use serde::{Deserialize, Serialize};

use super::{
    index::{Index, IndexBuilder},
    literals,
    loader::Sources,
    schema::{Flag, Pack, Pattern, Rule},
    syntax,
    vocabulary::{Gaps, Vocabularies},
};
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
pub struct CompiledRules {
    pub packs: Vec<Pack>,
    pub rules: Vec<Rule>,
    /// The index of each rule's pack.
    pub pack_of: Vec<Option<usize>>,
    pub vocabularies: Vocabularies,
    /// One for each pattern and language, numbered as in the index.
    pub matchers: Vec<Matcher>,
    pub index: Index,
}

#[derive(Serialize, Deserialize)]
pub struct Matcher {
    pub rule: usize,
    pattern: usize,
    language: Option<String>,
    pub on_folded: bool,
    pub as_written: bool,
    #[serde(skip)]
    regexes: [OnceLock<Result<Regex, String>>; 3],
}

/// The regexes that a matcher can have.
#[derive(Clone, Copy)]
pub enum Form {
    Folded,
    AsWritten,
    /// All of its `unless` patterns as one, for folded text.
    Unless,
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
        for (number, source) in files.iter().enumerate() {
            for (nth, pattern) in source.rule.patterns.iter().enumerate() {
                let every_language = pattern.languages.is_empty().then_some(None);
                for language in pattern.languages.iter().cloned().map(Some).chain(every_language) {
                    let mut matcher = Matcher {
                        rule: number,
                        pattern: nth,
                        language,
                        on_folded: false,
                        as_written: !pattern.flags.contains(&Flag::Normalized),
                        regexes: Default::default(),
                    };
                    let planned = matcher.plan(&source.rule, &vocabularies, &mut index);
                    planned.map_err(|why| source.file.fault("pattern", nth, &why))?;
                    matchers.push(matcher);
                }
            }
        }
        let index = index.build().map_err(Error::Rule)?;
        let (rules, pack_of) = files.into_iter().map(|source| (source.rule, source.pack)).unzip();
        Ok(Self { packs, rules, pack_of, vocabularies, matchers, index }.with_pack_names())
    }

    /// Fills in the rules' `pack`, which is not stored with them.
    pub fn with_pack_names(mut self) -> Self {
        for (rule, pack) in self.rules.iter_mut().zip(&self.pack_of) {
            rule.pack = pack.map(|pack| self.packs[pack].name.clone());
        }
        self
    }

    pub fn has_unless(&self, matcher: &Matcher) -> bool {
        matcher.unless(&self.rules[matcher.rule]).next().is_some()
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
            let forms = [
                (Form::Folded, matcher.on_folded),
                (Form::AsWritten, matcher.as_written),
                (Form::Unless, self.has_unless(matcher)),
            ];
            for (form, _) in forms.into_iter().filter(|&(_, used)| used) {
                self.regex(matcher, form)?;
            }
        }
        Ok(())
    }
}

impl Matcher {
    fn source<'a>(&self, rule: &'a Rule) -> &'a Pattern {
        &rule.patterns[self.pattern]
    }

    fn unless<'a>(&self, rule: &'a Rule) -> impl Iterator<Item = &'a String> {
        self.source(rule).unless.iter().chain(&rule.unless)
    }

    /// Checks the pattern, settles which text it runs on, and enters it in the index.
    fn plan(&mut self, rule: &Rule, vocabularies: &Vocabularies, index: &mut IndexBuilder) -> Result<(), String> {
        let Pattern { pattern, flags, .. } = self.source(rule);
        let parse = |pattern, flags| {
            syntax::parse(&vocabularies.expand(pattern, self.language.as_deref(), Gaps::Measured)?, flags)
        };
        for unless in self.unless(rule) {
            parse(unless, &[]).map_err(|why| format!("in `unless`: {why}"))?;
        }
        let written = parse(pattern, flags)?;
        let folded = syntax::fold(&written);
        if written.properties().minimum_len() == Some(0) {
            return Err("the pattern matches empty text, and so every text; make some part of it required".into());
        }
        let ignores_case = flags.contains(&Flag::IgnoreCase) || pattern.starts_with("(?i");
        let survives_folding = !syntax::names_invisible(&written) && folded.properties().minimum_len() != Some(0);
        self.on_folded = !self.as_written || (ignores_case && survives_folding);
        let mut clauses = literals::clauses(&folded);
        if self.as_written {
            // A zero-width character makes a boundary as written, and none once folded.
            let literals = clauses.iter_mut().flat_map(|clause| &mut clause.literals);
            literals.for_each(|literal| *literal = literal.without_boundaries());
        }
        index.add_pattern(&clauses, literals::longest(&folded));
        Ok(())
    }

    fn build(&self, rule: &Rule, vocabularies: &Vocabularies, form: Form) -> Result<Regex, String> {
        let Pattern { pattern, flags, .. } = self.source(rule);
        let expand = |pattern: &str| vocabularies.expand(pattern, self.language.as_deref(), Gaps::Exact);
        match form {
            Form::Folded => syntax::compile_folded(&syntax::fold(&syntax::parse(&expand(pattern)?, flags)?)),
            Form::AsWritten => {
                syntax::compile_as_written(&syntax::parse(&expand(pattern)?, flags)?, pattern.is_ascii())
            }
            Form::Unless => {
                let any = self.unless(rule).map(|unless| format!("(?:{unless})")).collect::<Vec<_>>().join("|");
                let lines = if flags.contains(&Flag::Multiline) { &[Flag::Multiline][..] } else { &[] };
                syntax::compile_folded(&syntax::fold(&syntax::parse(&expand(&any)?, lines)?))
            }
        }
    }
}
