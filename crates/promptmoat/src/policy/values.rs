//! Single values of a policy. Each is checked inside its visitor, where the parser still knows its line.

use std::{fmt, marker::PhantomData, net::Ipv6Addr, ops::RangeInclusive, time::Duration};

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, MapAccess, SeqAccess, Visitor, value::MapAccessDeserializer},
};

use super::{Policy, RedactionFormat, period, preset_yaml};
use crate::{PiiType, Severity, spelling};

/// Declares a value that is read from one string by a function that may refuse it.
macro_rules! from_text {
    ($name:ident($inner:ty), $expecting:literal, $parse:expr) => {
        pub(super) struct $name(pub $inner);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_str(Text($expecting, $parse)).map(Self)
            }
        }
    };
}

from_text!(PresetYaml(&'static str), "the name of a preset", preset_yaml);
from_text!(Type(PiiType), "a PII type", parse_type);
from_text!(Phrase(String), "a text", parse_phrase);
from_text!(Host(String), "a host such as docs.example.com", parse_host);
from_text!(Period(Duration), "a length of time such as 1_hour", period::parse);
from_text!(Retention(Option<Duration>), "a length of time such as 30_days", period::parse_optional);

/// The policy that one preset gives, or a list of them laid over each other in order.
pub(super) struct Presets(pub Policy);

/// `all`, or a list.
pub(super) enum AllOr<T> {
    All,
    These(Vec<T>),
}

/// A sensitivity.
pub(super) struct Fraction(pub f64);

/// A whole number from `MIN` to `MAX`.
pub(super) struct Count<const MIN: u32, const MAX: u32 = { u32::MAX }>(pub u32);

pub(super) struct Format(pub RedactionFormat);

pub(super) fn phrase<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    Ok(Phrase::deserialize(deserializer)?.0)
}

pub(super) fn regex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    deserializer.deserialize_str(Text("a regular expression", parse_regex))
}

pub(super) fn optional_type<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<PiiType>, D::Error> {
    Ok(Option::<Type>::deserialize(deserializer)?.map(|kind| kind.0))
}

pub(super) fn label<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected the name or the index of a label")]
    enum Label {
        Name(String),
        Index(u32),
    }
    Ok(Option::deserialize(deserializer)?.map(|label| match label {
        Label::Name(name) => name,
        Label::Index(index) => index.to_string(),
    }))
}

pub(super) fn medium() -> Severity {
    Severity::Medium
}

pub(super) fn write_all_or_list<S: Serializer>(list: &Option<Vec<String>>, serializer: S) -> Result<S::Ok, S::Error> {
    match list {
        Some(list) => list.serialize(serializer),
        None => serializer.serialize_str("all"),
    }
}

/// Reads a string through a function, and says what it expects.
pub(super) struct Text<F>(pub &'static str, pub F);

impl<T, F: FnOnce(&str) -> Result<T, String>> Visitor<'_> for Text<F> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        self.1(text).map_err(E::custom)
    }
}

fn parse_type(name: &str) -> Result<PiiType, String> {
    name.parse().map_err(|_| spelling::unknown("PII type", name, PiiType::ALL.iter().map(|kind| kind.as_str())))
}

fn parse_phrase(text: &str) -> Result<String, String> {
    if text.trim().is_empty() { Err("the text is empty".into()) } else { Ok(text.into()) }
}

fn parse_host(text: &str) -> Result<String, String> {
    let name = text.strip_prefix("*.").unwrap_or(text);
    let is_label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    if text == "*" || name.split('.').all(is_label) || text.parse::<Ipv6Addr>().is_ok() {
        Ok(text.to_lowercase())
    } else {
        Err("give a host without a scheme, port or path, such as docs.example.com or '*.example.com'".into())
    }
}

fn parse_regex(pattern: &str) -> Result<String, String> {
    use regex_syntax::{Error, ast::ErrorKind};
    if pattern.contains('\u{8}') {
        return Err(r"in double quotes \b is a backspace; use single quotes, or \\b in JSON".into());
    }
    let error = match regex_syntax::parse(pattern) {
        Ok(hir) if hir.properties().minimum_len() == Some(0) => {
            return Err("the regex matches empty text; make at least one character required".into());
        }
        Ok(_) => return Ok(pattern.into()),
        Err(error) => error,
    };
    Err(match error {
        Error::Parse(error) => match error.kind() {
            ErrorKind::UnsupportedLookAround => {
                r"look-around is not supported, as matching takes linear time; use \b, or a whitelist entry".into()
            }
            ErrorKind::UnsupportedBackreference => {
                "back-references are not supported, as matching takes linear time; write the group out again".into()
            }
            kind => format!("the regex is not valid at its character {}: {kind}", error.span().start.column),
        },
        Error::Translate(error) => format!("the regex is not valid: {}", error.kind()),
        _ => "the regex is not valid".into(),
    })
}

impl<'de> Deserialize<'de> for Presets {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OneOrMore;

        impl<'de> Visitor<'de> for OneOrMore {
            type Value = Policy;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("the name of a preset, or a list of them")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Policy, E> {
                Policy::preset(name).map_err(E::custom)
            }

            fn visit_unit<E: de::Error>(self) -> Result<Policy, E> {
                self.visit_str("")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Policy, A::Error> {
                let mut policy = None;
                while let Some(PresetYaml(yaml)) = list.next_element()? {
                    let beneath: Policy = policy.unwrap_or_default();
                    policy = Some(beneath.overlay(yaml).map_err(de::Error::custom)?);
                }
                policy.ok_or_else(|| de::Error::custom("the list names no preset"))
            }
        }
        deserializer.deserialize_any(OneOrMore).map(Self)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for AllOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
            type Value = AllOr<T>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("`all` or a list")
            }

            fn visit_str<E: de::Error>(self, word: &str) -> Result<Self::Value, E> {
                match word {
                    "all" => Ok(AllOr::All),
                    _ => Err(E::custom(format!("expected `all` or a list, such as [{word}]"))),
                }
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(AllOr::These)
            }
        }
        deserializer.deserialize_any(Either(PhantomData))
    }
}

struct Within<T>(RangeInclusive<T>);

impl Visitor<'_> for Within<f64> {
    type Value = f64;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a number from {} to {}", self.0.start(), self.0.end())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<f64, E> {
        if self.0.contains(&number) { Ok(number) } else { Err(E::invalid_value(de::Unexpected::Float(number), &self)) }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<f64, E> {
        self.visit_f64(number as f64)
    }
}

impl Visitor<'_> for Within<u32> {
    type Value = u32;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.start(), self.0.end()) {
            (start, end) if start == end => write!(formatter, "{start}"),
            (start, _) => write!(formatter, "a whole number, {start} or more"),
        }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<u32, E> {
        let count = u32::try_from(number).ok().filter(|count| self.0.contains(count));
        count.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(number), &self))
    }
}

impl<'de> Deserialize<'de> for Fraction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_f64(Within(0.0..=1.0)).map(Self)
    }
}

impl<'de, const MIN: u32, const MAX: u32> Deserialize<'de> for Count<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_u32(Within(MIN..=MAX)).map(Self)
    }
}

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;

        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Custom {
            custom: String,
        }

        impl<'de> Visitor<'de> for Either {
            type Value = RedactionFormat;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("typed, generic, blocks, reversible or {custom: TEXT}")
            }

            fn visit_str<E: de::Error>(self, word: &str) -> Result<Self::Value, E> {
                match word {
                    "typed" => Ok(RedactionFormat::Typed),
                    "generic" => Ok(RedactionFormat::Generic),
                    "blocks" => Ok(RedactionFormat::Blocks),
                    "reversible" => Ok(RedactionFormat::Reversible),
                    _ => Err(E::unknown_variant(word, &["typed", "generic", "blocks", "reversible", "{custom: TEXT}"])),
                }
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                Ok(RedactionFormat::Custom(Custom::deserialize(MapAccessDeserializer::new(map))?.custom))
            }
        }
        deserializer.deserialize_any(Either).map(Self)
    }
}
