use promptmoat::{Direction, Vault};

use super::{cases, clean, guard, keyed_guard};

const REVERSIBLE: &str = "redaction_format: reversible";

#[test]
fn a_placeholder_depends_only_on_the_key_the_type_and_the_value() {
    let placeholder = |key, text| clean(&keyed_guard(REVERSIBLE, key), text);
    // Replicas and releases must agree, so the value is frozen. It is HMAC-SHA-256 of "EMAIL\0ana@example.org".
    assert_eq!(placeholder(b"key", "ana@example.org"), "[EMAIL_ksdtchhzgvqfts]");
    assert_ne!(placeholder(b"key", "ana@example.org"), placeholder(b"other", "ana@example.org"));
    assert_ne!(placeholder(b"key", "ana@example.org"), placeholder(b"key", "bob@example.org"));
}

#[test]
fn restoring_gives_the_text_back_however_it_is_cut() {
    let guard = guard(REVERSIBLE);
    for (text, _) in cases() {
        let (text, mut vault) = (format!("[x] [{text} [EMAIL_"), Vault::new());
        let cleaned = guard.redact(&text, Direction::Input, &mut vault).unwrap().cleaned_text.unwrap();
        assert_eq!(vault.restore(&cleaned), text);
        let mut restorer = vault.stream();
        let streamed: String = cleaned.chars().map(|c| restorer.push(&c.to_string())).collect();
        assert_eq!(streamed + &restorer.finish(), text);
    }
}

#[test]
fn only_values_of_the_request_are_restored() {
    let (guard, mut vault) = (guard(REVERSIBLE), Vault::new());
    let own = guard.redact("ana@example.org", Direction::Input, &mut vault).unwrap().cleaned_text.unwrap();
    let foreign = clean(&guard, "bob@example.org");
    let reply = guard.redact(&format!("{own} {foreign} eve@example.org"), Direction::Output, &mut vault).unwrap();
    let restored = vault.restore(&reply.cleaned_text.unwrap());
    assert_eq!(restored, format!("ana@example.org {foreign} {}", clean(&guard, "eve@example.org")));
    assert!(!format!("{vault:?} {:?}", vault.stream()).contains("ana"));
}
