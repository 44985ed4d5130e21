//! Lays the keys of a document over a resolved policy.
//!
//! The document is read twice, so that the order of its keys never matters: first for the broad keys
//! (`extends`, `detect`, `action`), then for the rest, which refine them.

use std::{fmt, marker::PhantomData};

use serde::{
    Deserialize, Deserializer,
    de::{DeserializeSeed, IgnoredAny, MapAccess, Visitor},
};

use super::{
    PolicyError,
    schema::*,
    values::{AllOr, Count, Format, Fraction, Host, Period, Phrase, Presets, Retention, Text, Type},
};
use crate::{PiiType, spelling};

pub(super) fn overlay(base: &Policy, document: &str) -> Result<Policy, PolicyError> {
    let document = document.trim_start_matches('\u{feff}');
    let mut policy = base.clone();
    read(document, PhantomData::<Option<Broad>>)?.unwrap_or_default().apply(&mut policy);
    read(document, Over(&mut policy))?;
    let privacy = &mut policy.privacy_guard;
    let in_order = |kinds: &[PiiType]| PiiType::ALL.iter().copied().filter(|kind| kinds.contains(kind)).collect();
    privacy.block.retain(|kind| privacy.detect.contains(kind));
    privacy.detect = in_order(&privacy.detect);
    privacy.block = in_order(&privacy.block);
    Ok(policy)
}

fn read<'de, S: DeserializeSeed<'de>>(document: &'de str, seed: S) -> Result<S::Value, PolicyError> {
    // YAML parsers refuse some valid JSON, such as an escaped surrogate pair.
    if serde_json::from_str::<IgnoredAny>(document).is_ok() {
        seed.deserialize(&mut serde_json::Deserializer::from_str(document)).map_err(PolicyError::from_json)
    } else {
        seed.deserialize(serde_norway::Deserializer::from_str(document)).map_err(PolicyError::from_yaml)
    }
}

#[derive(Default, Deserialize)]
#[serde(expecting = "keys and their values")]
struct Broad {
    #[serde(default, deserialize_with = "never_empty")]
    extends: Option<Presets>,
    privacy_guard: Option<BroadPrivacy>,
    rate_limiting: Option<BroadRate>,
}

#[derive(Deserialize)]
#[serde(expecting = "keys and their values")]
struct BroadPrivacy {
    detect: Option<AllOr<Type>>,
    block: Option<Vec<Type>>,
    action: Option<PrivacyAction>,
}

#[derive(Deserialize)]
#[serde(expecting = "keys and their values")]
struct BroadRate {
    requests_per_minute: Option<IgnoredAny>,
}

/// An empty `extends` would quietly give a weaker policy than was meant.
fn never_empty<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Presets>, D::Error> {
    Presets::deserialize(deserializer).map(Some)
}

impl Broad {
    fn apply(self, policy: &mut Policy) {
        if let Some(Presets(presets)) = self.extends {
            *policy = presets;
        }
        // Whoever names a limit wants it applied, unless they also say `enabled: false`.
        policy.rate_limiting.enabled |= self.rate_limiting.is_some_and(|rate| rate.requests_per_minute.is_some());

        let Some(BroadPrivacy { detect, block, action }) = self.privacy_guard else { return };
        let privacy = &mut policy.privacy_guard;
        match detect {
            Some(AllOr::All) => privacy.detect = PiiType::ALL.to_vec(),
            Some(AllOr::These(kinds)) => privacy.detect = kinds.iter().map(|kind| kind.0).collect(),
            None => {}
        }
        if let Some(kinds) = block {
            privacy.block = kinds.iter().map(|kind| kind.0).collect();
            privacy.detect.extend(&privacy.block);
        }
        if let Some(action) = action {
            privacy.actions =
                PrivacyActions { on_input: action, on_output: action, on_structured_output: None, on_log: action };
        }
    }
}

/// A mapping whose keys each change a part of it.
trait Section {
    const KEYS: &[&str];

    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error>;
}

/// `key,` takes a plain value. `key => expression,` does something else with it.
macro_rules! section {
    ($name:ty, |$this:ident, $map:ident| $($key:ident $(=> $read:expr)?),+ $(,)?) => {
        impl Section for $name {
            const KEYS: &[&str] = &[$(stringify!($key)),+];

            fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, $map: &mut A) -> Result<(), A::Error> {
                let $this = self;
                match key {
                    $(stringify!($key) => section!(@read $this, $map, $key $(, $read)?),)+
                    _ => skip($map)?,
                }
                Ok(())
            }
        }
    };
    (@read $this:ident, $map:ident, $key:ident) => { $this.$key = $map.next_value()? };
    (@read $this:ident, $map:ident, $key:ident, $read:expr) => { $read };
}

section!(Policy, |policy, map|
    version => policy.version = map.next_value::<Count<1, 1>>()?.0,
    extends => skip(map)?,
    fail_open,
    unscannable,
    privacy_guard => map.next_value_seed(Over(&mut policy.privacy_guard))?,
    citadel => map.next_value_seed(Over(&mut policy.citadel))?,
    rate_limiting => map.next_value_seed(Over(&mut policy.rate_limiting))?,
    data_retention => policy.data_retention = map.next_value::<Retention>()?.0,
    keep_text_for_review,
);

section!(PrivacyPolicy, |privacy, map|
    enabled,
    detect => skip(map)?,
    detection => map.next_value_seed(Switches(&mut privacy.detect))?,
    block => skip(map)?,
    action => skip(map)?,
    actions => map.next_value_seed(Over(&mut privacy.actions))?,
    redaction_format => privacy.redaction_format = map.next_value::<Format>()?.0,
    restore_url_hosts => add(&mut privacy.restore_url_hosts, hosts(map)?, String::eq),
    stored_vaults => map.next_value_seed(Over(&mut privacy.stored_vaults))?,
    custom_patterns => add(&mut privacy.custom_patterns, map.next_value()?, |a, b| a.name == b.name),
    whitelist => add(&mut privacy.whitelist, map.next_value()?, |a, b| a.pattern == b.pattern),
    logging => map.next_value_seed(Over(&mut privacy.logging))?,
);

section!(PrivacyActions, |actions, map| on_input, on_output, on_structured_output, on_log);

section!(StoredVaults, |vaults, map|
    enabled,
    retention => vaults.retention = map.next_value::<Period>()?.0,
);

section!(PrivacyLogging, |logging, map|
    log_detections,
    alert_on_detection,
    alert_threshold => logging.alert_threshold = map.next_value::<Count<0>>()?.0,
);

section!(CitadelPolicy, |citadel, map|
    enabled,
    protection_level,
    detection_methods => map.next_value_seed(Over(&mut citadel.detection_methods))?,
    sensitivity => map.next_value_seed(Over(&mut citadel.sensitivity))?,
    block => citadel.block = match map.next_value()? {
        Some(AllOr::These(threat_types)) => Some(threat_types),
        Some(AllOr::All) | None => None,
    },
    packs,
    disabled_rules,
    whitelist => add(&mut citadel.whitelist, phrases(map)?, String::eq),
    known_attacks => add(&mut citadel.known_attacks, phrases(map)?, String::eq),
    known_safe => add(&mut citadel.known_safe, phrases(map)?, String::eq),
    model,
    transformer,
    llm_validation,
    llm_only_if_suspicious,
    system_as_document,
    actions => map.next_value_seed(Over(&mut citadel.actions))?,
);

section!(DetectionMethods, |methods, map| keyword, structural, semantic, behavioral);

section!(Sensitivity, |sensitivity, map|
    keyword => sensitivity.keyword = fraction(map)?,
    structural => sensitivity.structural = fraction(map)?,
    semantic => sensitivity.semantic = fraction(map)?,
    behavioral => sensitivity.behavioral = fraction(map)?,
);

section!(CitadelActions, |actions, map|
    on_detection,
    on_user_turn,
    on_tool_result,
    on_tool_definition,
    on_embeddings,
    log_attempts,
    alert_threshold => actions.alert_threshold = map.next_value::<Count<0>>()?.0,
    auto_ban_threshold => actions.auto_ban_threshold = map.next_value::<Count<0>>()?.0,
    ban_duration => actions.ban_duration = map.next_value::<Period>()?.0,
);

section!(RateLimiting, |rate, map|
    enabled,
    requests_per_minute => rate.requests_per_minute = map.next_value::<Count<1>>()?.0,
);

fn skip<'de, A: MapAccess<'de>>(map: &mut A) -> Result<(), A::Error> {
    map.next_value::<IgnoredAny>().map(drop)
}

fn fraction<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Option<f64>, A::Error> {
    Ok(map.next_value::<Option<Fraction>>()?.map(|fraction| fraction.0))
}

fn hosts<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Vec<String>, A::Error> {
    Ok(map.next_value::<Vec<Host>>()?.into_iter().map(|host| host.0).collect())
}

fn phrases<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Vec<String>, A::Error> {
    Ok(map.next_value::<Vec<Phrase>>()?.into_iter().map(|phrase| phrase.0).collect())
}

/// A key's own entries must not switch off the global ones by accident, so only an empty list clears them.
fn add<T>(entries: &mut Vec<T>, added: Vec<T>, same: impl Fn(&T, &T) -> bool) {
    entries.retain(|old| !added.is_empty() && !added.iter().any(|new| same(old, new)));
    entries.extend(added);
}

/// Reads a section in place. One with no value, as when all its keys are commented out, changes nothing.
struct Over<'a, S>(&'a mut S);

/// Reads `detection` into the list of types.
struct Switches<'a>(&'a mut Vec<PiiType>);

macro_rules! optional_mapping {
    ($expecting:literal) => {
        type Value = ();

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str($expecting)
        }

        fn visit_none<E>(self) -> Result<(), E> {
            Ok(())
        }

        fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
            deserializer.deserialize_map(self)
        }
    };
}

impl<'de, S: Section> Visitor<'de> for Over<'_, S> {
    optional_mapping!("keys and their values");

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut seen = Vec::new();
        while let Some(key) = map.next_key_seed(SectionKey { valid: S::KEYS, seen: &seen })? {
            seen.push(key);
            self.0.read(key, &mut map)?;
        }
        Ok(())
    }
}

impl<'de> Visitor<'de> for Switches<'_> {
    optional_mapping!("PII types, each true or false");

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some((Type(kind), on)) = map.next_entry::<_, bool>()? {
            self.0.retain(|&other| other != kind);
            self.0.extend(on.then_some(kind));
        }
        Ok(())
    }
}

impl<'de, S: Section> DeserializeSeed<'de> for Over<'_, S> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_option(self)
    }
}

impl<'de> DeserializeSeed<'de> for Switches<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_option(self)
    }
}

/// Reads one key of a section, and refuses a key that is unknown or repeated.
struct SectionKey<'a> {
    valid: &'static [&'static str],
    seen: &'a [&'static str],
}

impl<'de> DeserializeSeed<'de> for SectionKey<'_> {
    type Value = &'static str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_str(Text("a key", |given: &str| match self.valid.iter().find(|&&key| key == given) {
            Some(key) if self.seen.contains(key) => Err(format!("the key `{key}` is given twice; keep one")),
            Some(&key) => Ok(key),
            None => Err(spelling::unknown("key", given, self.valid.iter().copied())),
        }))
    }
}
