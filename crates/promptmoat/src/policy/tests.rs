use std::{fs, time::Duration};

use super::*;
use crate::PiiType::{self, *};

const EVERY_KEY: &str = include_str!("testdata/version-1.yaml");

fn read(yaml: &str) -> Policy {
    Policy::from_yaml(yaml).unwrap()
}

#[test]
fn presets_do_what_they_promise() {
    let missing = |name| -> Vec<PiiType> {
        let detect = Policy::preset(name).unwrap().privacy_guard.detect;
        PiiType::ALL.iter().copied().filter(|kind| !detect.contains(kind)).collect()
    };
    assert_eq!(Policy::preset("default").unwrap(), Policy::default());
    assert_eq!(missing("default"), [PersonName, IpAddress]);
    assert_eq!(missing("production"), [PersonName]);
    assert_eq!(missing("hipaa"), [IpAddress]);
    assert_eq!(missing("gdpr"), []);

    let [production, gdpr, hipaa, pci] = ["production", "gdpr", "hipaa", "pci"].map(|name| Policy::load(name).unwrap());
    assert_eq!(production.citadel.actions.on_detection, OnDetection::Block);
    assert_eq!(production.rate_limiting, RateLimiting { enabled: true, requests_per_minute: 100 });
    assert_eq!(gdpr.data_retention, Some(Duration::from_secs(30 * 86_400)));
    assert_eq!((hipaa.citadel.protection_level, hipaa.citadel.packs), (ProtectionLevel::High, vec!["hipaa".into()]));
    assert_eq!(pci.privacy_guard.block, [CreditCard, Cvv, CardExpiry]);
    assert_eq!(pci.privacy_guard.actions.on_input, PrivacyAction::Redact);
}

#[test]
fn presets_in_a_list_apply_in_order() {
    let both = read("extends: [gdpr, agent]");
    assert_eq!(
        (both.data_retention, &both.privacy_guard.detect[..]),
        (read("extends: gdpr").data_retention, PiiType::ALL)
    );
    assert_eq!(both.citadel, read("extends: agent").citadel);
    assert_eq!(both.privacy_guard.actions.on_output, PrivacyAction::Flag);
    assert_eq!(read("extends: [agent, gdpr]").privacy_guard.actions.on_output, PrivacyAction::Redact);
    assert_eq!(both.overlay(r#"{"extends": ["pci"]}"#).unwrap(), Policy::preset("pci").unwrap());
}

#[test]
fn a_shown_policy_loads_again_from_yaml_and_json() {
    let presets = Policy::preset_names().map(|name| Policy::preset(name).unwrap());
    for policy in presets.chain([read(EVERY_KEY), read("extends: pci\nprivacy_guard: {detect: [cvv]}")]) {
        assert_eq!(read(&policy.to_yaml().unwrap()), policy);
        assert_eq!(read(&serde_json::to_string(&policy).unwrap()), policy);
        assert_eq!(policy.overlay(&policy.to_yaml().unwrap()).unwrap(), policy);
    }
}

#[test]
fn a_version_1_file_keeps_its_meaning() {
    let Policy { privacy_guard, citadel, .. } = read(EVERY_KEY);
    assert_eq!(privacy_guard.detect, [Email, Address, CardExpiry, Ssn]);
    assert_eq!(privacy_guard.redaction_format, RedactionFormat::Custom("<hidden>".into()));
    assert_eq!(privacy_guard.custom_patterns[1].pii_type, Some(Ssn));
    assert_eq!(citadel.sensitivity, Sensitivity { keyword: Some(0.9), semantic: Some(1.0), ..Default::default() });
    assert_eq!(citadel.block.unwrap(), ["prompt_injection"]);
    assert_eq!(citadel.transformer.unwrap().attack_label.unwrap(), "1");
    assert_eq!(citadel.actions.ban_duration, Duration::from_secs(900));
}

#[test]
fn narrow_keys_refine_broad_ones_in_any_order() {
    let yaml = "privacy_guard:\n  detection: {patient_name: true, ssn: false}\n  actions: {on_log: redact}\n  \
                detect: [ssn, email]\n  action: flag\nextends: gdpr";
    let privacy = read(yaml).privacy_guard;
    assert_eq!(privacy.detect, [Email, PersonName]);
    assert_eq!((privacy.actions.on_input, privacy.actions.on_log), (PrivacyAction::Flag, PrivacyAction::Redact));
}

#[test]
fn an_overlay_keeps_what_it_does_not_name() {
    let global = read("citadel: {whitelist: [one], disabled_rules: [a], sensitivity: {keyword: 0.5}}");
    let key = global.overlay("citadel: {whitelist: [two], disabled_rules: [b]}").unwrap().citadel;
    assert_eq!(key.whitelist, ["one", "two"]);
    assert_eq!(key.disabled_rules, ["b"]);
    assert_eq!(key.sensitivity.keyword, Some(0.5));

    let cleared = global.overlay("citadel: {whitelist: [], disabled_rules: [], sensitivity: {keyword: null}}");
    assert_eq!(cleared.unwrap(), Policy::default());
    assert_eq!(global.overlay("extends: pci").unwrap(), Policy::preset("pci").unwrap());
    for nothing in ["", "\n# nothing\n", "{}", "null", "---\n", "citadel:\nprivacy_guard:\n  detection:\n"] {
        assert_eq!(global.overlay(nothing).unwrap(), global, "{nothing:?}");
    }
}

#[test]
fn naming_a_limit_or_a_blocked_type_switches_it_on() {
    assert!(read("rate_limiting: {requests_per_minute: 5}").rate_limiting.enabled);
    assert!(!read("rate_limiting: {enabled: false, requests_per_minute: 5}").rate_limiting.enabled);
    assert!(read("privacy_guard: {block: [ip_address]}").privacy_guard.detect.contains(&IpAddress));
}

#[test]
fn json_may_hold_tabs_and_surrogate_pairs() {
    assert_eq!(read("{\n\t\"citadel\": {\"whitelist\": [\"\\ud83d\\ude00\"]}\n}").citadel.whitelist, ["😀"]);
}

#[test]
fn a_file_loads_in_any_common_encoding_with_paths_from_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("policy.yaml");
    let yaml = "citadel:\r\n  model: own.model\r\n  whitelist: [café]\r\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{yaml}");
    let latin = yaml.chars().map(|letter| letter as u8).collect();
    for bytes in [utf16(&marked, u16::to_le_bytes), utf16(yaml, u16::to_be_bytes), marked.into_bytes(), latin] {
        fs::write(&path, bytes).unwrap();
        let citadel = Policy::load(&path).unwrap().citadel;
        assert_eq!(citadel.whitelist, ["café"]);
        assert_eq!(citadel.model.unwrap(), folder.path().join("own.model"));
    }
    for garbled in [&b"#\n# \xcf\xf0\xe8\xe2\xe5\xf2"[..], b"# caf\xc3\xa9\n# caf\xe9"] {
        fs::write(&path, garbled).unwrap();
        assert!(Policy::load(&path).unwrap_err().to_string().ends_with("line 2 is not UTF-8; save the file as UTF-8"));
    }
    fs::write(&path, "\nfail_opne: true").unwrap();
    assert!(Policy::load(&path).unwrap_err().to_string().starts_with(&format!("{}, line 2: ", path.display())));
}

#[test]
fn a_parse_error_keeps_its_location_apart_from_its_cause() {
    let cause = "unknown key `fail_opne`; did you mean `fail_open`?";
    for document in ["\nfail_opne: true", "{\n\"fail_opne\": true}"] {
        let error = Policy::parse(document).unwrap_err();
        assert_eq!((error.line(), error.cause()), (Some(2), cause));
        assert_eq!(error.to_string(), format!("line 2: {cause}"));
        assert!(matches!(Policy::from_yaml(document), Err(Error::Policy(message)) if message == error.to_string()));

        let error = error.in_file(Path::new("own.yaml"));
        assert_eq!(error.to_string(), format!("own.yaml, line 2: {cause}"));
    }
}

/// Each case is a document, then `=> ` and the message that it must give.
#[test]
fn errors_name_the_line_and_the_fix() {
    let golden = include_str!("testdata/faults.txt").replace("\r\n", "\n");
    let mut wrong = String::new();
    for case in golden.trim_end().split("\n\n") {
        let (document, expected) = case.split_once("\n=> ").unwrap();
        let message = Policy::from_yaml(document).map_or_else(|error| error.to_string(), |_| "no error".into());
        if message != expected {
            wrong += &format!("{document}\n=> {message}\n\n");
        }
    }
    assert!(wrong.is_empty(), "these cases give another message:\n{wrong}");
}
