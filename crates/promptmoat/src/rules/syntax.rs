//! Parses a pattern, and rewrites it so that it matches folded text and stays on the DFA.
//!
//! Rule authors write words as they are spelled, but patterns run on folded text: lower case, without accents, with
//! look-alike letters merged. [`fold`] therefore puts a pattern's literals and small classes through the same folding as
//! the text. Large classes are approximated, and Unicode word boundaries become ASCII ones.
//!
//! The folded tree feeds the prefilter (`literals.rs`) and one of two engines: `program.rs`, or the regex crate through
//! [`compile_folded`]. The engines must agree that a space also matches a line break and on where `\b` holds, so
//! `compile_folded` writes both into the tree that it compiles.

use regex_automata::meta::{Config, Regex};
use regex_syntax::{
    ParserBuilder,
    ast::ErrorKind,
    hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition},
};

use super::schema::Flag;
use crate::normalize::{Folded, fold_char, is_invisible};

/// A class of up to this many characters is folded one by one.
const SMALL_CLASS: usize = 32;
/// A class of more ranges than this is a Unicode property such as `\w`, which takes milliseconds to compile.
const MAX_CLASS_RANGES: usize = 32;

pub fn parse(source: &str, flags: &[Flag]) -> Result<Hir, String> {
    let mut parser = ParserBuilder::new()
        .case_insensitive(flags.contains(&Flag::IgnoreCase) && !flags.contains(&Flag::Normalized))
        .multi_line(flags.contains(&Flag::Multiline))
        .dot_matches_new_line(flags.contains(&Flag::DotAll))
        .ignore_whitespace(flags.contains(&Flag::Verbose))
        .build();
    parser.parse(source).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => match error.kind() {
            ErrorKind::UnsupportedLookAround => "look-around is not supported, since matching must take linear time; \
                match the surrounding text as part of the pattern, or list what must not match under `unless`"
                .into(),
            ErrorKind::UnsupportedBackreference => "a back-reference is not supported, since matching must take \
                linear time; write out each alternative, as in `\"[^\"]*\"|'[^']*'`"
                .into(),
            _ if source.contains("(?P=") => "a back-reference is not supported; write out each alternative".into(),
            kind => format!("{kind}; put a backslash before a sign that is meant as itself"),
        },
        regex_syntax::Error::Translate(error) => error.kind().to_string(),
        other => other.to_string(),
    })
}

/// The pattern as it reads on folded text. Whatever it matches as written, this matches once folded.
pub fn fold(hir: &Hir) -> Hir {
    rewrite(hir, &|leaf| match leaf.kind() {
        HirKind::Literal(literal) => Hir::literal(Folded::of(&String::from_utf8_lossy(&literal.0)).text.into_bytes()),
        HirKind::Class(Class::Unicode(class)) => fold_class(class),
        HirKind::Look(look) => Hir::look(ascii_look(*look)),
        _ => leaf.clone(),
    })
}

/// Whether the pattern looks for characters that folding removes.
pub fn names_invisible(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).contains(is_invisible),
        HirKind::Class(Class::Unicode(class)) => members(class).is_some_and(|all| all.into_iter().any(is_invisible)),
        kind => kind.subs().iter().any(names_invisible),
    }
}

/// Compiles a pattern that [`fold`] has rewritten.
pub fn compile_folded(folded: &Hir) -> Result<Regex, String> {
    let blank = || Hir::class(Class::Unicode(ClassUnicode::new([' ', '\n'].map(|c| ClassUnicodeRange::new(c, c)))));
    compile(&rewrite(folded, &|leaf| match leaf.kind() {
        HirKind::Literal(literal) => {
            // Each space becomes a class of the space and the line break.
            let words = literal.0.split(|&byte| byte == b' ');
            Hir::concat(words.flat_map(|word| [blank(), Hir::literal(word)]).skip(1).collect())
        }
        // Anywhere but between two ASCII letters, as in a program.
        HirKind::Look(Look::WordAscii) => {
            Hir::alternation(vec![Hir::look(Look::WordStartHalfAscii), Hir::look(Look::WordEndHalfAscii)])
        }
        _ => leaf.clone(),
    }))
}

/// Compiles a pattern for the text as written. A Unicode `\b` leaves the DFA at the first non-ASCII
/// byte of a text, so it is kept only for a pattern that has letters beyond ASCII itself.
pub fn compile_as_written(hir: &Hir, source_is_ascii: bool) -> Result<Regex, String> {
    compile(&rewrite(hir, &|leaf| match leaf.kind() {
        HirKind::Look(look) if source_is_ascii => Hir::look(ascii_look(*look)),
        _ => leaf.clone(),
    }))
}

/// Compiles a pattern without its word boundaries. It matches wherever the pattern does, and stays on the DFA.
pub fn compile_without_boundaries(hir: &Hir) -> Result<Regex, String> {
    compile(&rewrite(hir, &|leaf| {
        if leaf.properties().look_set().contains_word() { Hir::empty() } else { leaf.clone() }
    }))
}

fn compile(hir: &Hir) -> Result<Regex, String> {
    // The index has done a prefilter's work, and the other engines would not repay their building.
    let config = Config::new().auto_prefilter(false).onepass(false).dfa(false).hybrid_cache_capacity(1 << 20);
    let regex = Regex::builder().configure(config).build_from_hir(hir);
    regex.map_err(|_| "the pattern is too large; use smaller repeat counts, or split it".into())
}

/// Maps the leaves, and drops the captures.
fn rewrite(hir: &Hir, leaf: &impl Fn(&Hir) -> Hir) -> Hir {
    let each = |subs: &[Hir]| subs.iter().map(|sub| rewrite(sub, leaf)).collect();
    match hir.kind() {
        HirKind::Concat(subs) => Hir::concat(each(subs)),
        HirKind::Alternation(subs) => Hir::alternation(each(subs)),
        HirKind::Capture(capture) => rewrite(&capture.sub, leaf),
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: Box::new(rewrite(&repeat.sub, leaf)), ..*repeat })
        }
        _ => leaf(hir),
    }
}

fn ascii_look(look: Look) -> Look {
    match look {
        Look::WordUnicode => Look::WordAscii,
        Look::WordUnicodeNegate => Look::WordAsciiNegate,
        Look::WordStartUnicode | Look::WordStartHalfUnicode => Look::WordStartHalfAscii,
        Look::WordEndUnicode | Look::WordEndHalfUnicode => Look::WordEndHalfAscii,
        other => other,
    }
}

fn members(class: &ClassUnicode) -> Option<Vec<char>> {
    let members: Vec<char> = class.iter().flat_map(|range| range.start()..=range.end()).take(SMALL_CLASS + 1).collect();
    (members.len() <= SMALL_CLASS).then_some(members)
}

fn fold_class(class: &ClassUnicode) -> Hir {
    let range = |start, end| ClassUnicode::new([ClassUnicodeRange::new(start, end)]);
    let holds = |c| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
    if let Some(members) = members(class) {
        let mut images: Vec<Vec<u8>> = members.into_iter().map(|member| fold_char(member).as_bytes().into()).collect();
        images.sort();
        images.dedup();
        return Hir::alternation(images.into_iter().map(Hir::literal).collect());
    }
    let mut folded = class.clone();
    if class.ranges().len() > MAX_CLASS_RANGES {
        // Keep the ASCII part exactly. Beyond it, all letters are in or out together, and so are all signs,
        // according to one sample of each.
        folded.intersect(&range('\0', '\x7f'));
        let mut letters = range('\u{c0}', '\u{1fff}');
        letters.union(&range('\u{3040}', '\u{d7a3}'));
        let mut signs = range('\u{80}', char::MAX);
        signs.difference(&letters);
        for (sample, part) in [('中', letters), ('•', signs)] {
            if holds(sample) {
                folded.union(&part);
            }
        }
    }
    // In folded text, capitals are Russian letters.
    for capital in ('A'..='Z').filter(|&capital| holds(capital)) {
        folded.union(&range(capital.to_ascii_lowercase(), capital.to_ascii_lowercase()));
    }
    if holds('ж') && holds('z') {
        folded.union(&range('A', 'Z'));
    } else {
        folded.difference(&range('A', 'Z'));
    }
    Hir::class(Class::Unicode(folded))
}
