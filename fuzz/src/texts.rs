//! Texts, through the engine's public API.

use promptmoat::{Direction, Guard, Role, Scorer, Vault};

use crate::{choice, guard_of, pieces, step_of};

pub fn guard(input: &[u8]) {
    let (choice, bytes) = choice(input);
    let role = [Role::User, Role::Tool, Role::Assistant, Role::System][choice % 4];
    assert_sound(guard_of(choice), &String::from_utf8_lossy(bytes), role);
}

/// Streamed equals whole, in redacting and in restoring.
pub fn stream(input: &[u8]) {
    let (choice, bytes) = choice(input);
    let (privacy, text, mut vault) = (guard_of(choice).privacy(), String::from_utf8_lossy(bytes), Vault::new());
    let whole = privacy.redact(&text, Direction::Output, &mut vault).unwrap();
    let cleaned = whole.cleaned_text.as_deref().unwrap();

    let mut redactor = privacy.stream(Direction::Output);
    let streamed: String = pieces(&text, step_of(choice)).map(|piece| redactor.push(piece)).collect();
    assert_eq!(streamed + &redactor.finish(), cleaned);
    assert_eq!((redactor.redactions(), redactor.action()), (&whole.redactions[..], whole.action()));

    let mut restorer = vault.stream();
    let restored: String = pieces(cleaned, step_of(choice)).map(|piece| restorer.push(piece)).collect();
    assert_eq!(restored + &restorer.finish(), vault.restore(cleaned));
}

/// The scan finishes, its confidence is from 0 to 1, and its spans are in order and rightly placed.
pub fn assert_sound(guard: &Guard, text: &str, role: Role) {
    let report = guard.redact(text, role);
    assert!(report.complete, "{:?}", report.error);
    assert!((0.0..=1.0).contains(&report.citadel.confidence));
    let mut end = 0;
    for found in &report.privacy_guard.redactions {
        assert!(end <= found.range.start && !found.range.is_empty());
        let counted = [&text[..found.range.start], &text[found.range.clone()]].map(|part| part.chars().count());
        assert_eq!([found.position, found.length], counted);
        end = found.range.end;
    }
}

/// Every score is a number. JSON writes NaN and infinity as null.
pub fn assert_scores(scorer: &Scorer, text: &str) {
    let fields = serde_json::to_value(scorer.score(Some(text), Some(text)).unwrap()).unwrap();
    assert!(fields.as_object().unwrap().values().all(|value| !value.is_null()), "{fields}");
}
