mod policies;
mod recognizers;
mod reversible;
mod streams;

use promptmoat::{Direction, Policy, PrivacyGuard, Vault};

/// A guard under the gdpr preset, with these keys of `privacy_guard`.
fn guard(keys: &str) -> PrivacyGuard {
    keyed_guard(keys, b"key")
}

fn keyed_guard(keys: &str, key: &[u8]) -> PrivacyGuard {
    let policy = Policy::from_yaml(&format!("{{extends: gdpr, privacy_guard: {{{keys}}}}}")).unwrap();
    PrivacyGuard::new(&policy.privacy_guard, Some(key)).unwrap()
}

fn clean(guard: &PrivacyGuard, text: &str) -> String {
    guard.redact(text, Direction::Input, &mut Vault::new()).unwrap().cleaned_text.unwrap()
}

/// Each text of the case file, plain and with its findings marked.
fn cases() -> Vec<(String, String)> {
    let lines =
        include_str!("../../data/privacy_cases.txt").lines().filter(|line| !line.is_empty() && !line.starts_with("# "));
    let unmark = |marked: &str| {
        let mut parts = marked.split('«');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| text + &part.split_once(' ').unwrap().1.replace('»', ""))
    };
    lines.map(|line| line.replace('⏎', "\n").replace('␛', "\x1b")).map(|marked| (unmark(&marked), marked)).collect()
}

/// Random letters and digits, for secrets that must not lie in the repository.
fn noise(length: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(length as u64);
    (0..length).map(|_| rng.alphanumeric()).collect()
}

fn private_key(lines: usize) -> String {
    let armour = |edge| format!("-----{edge} RSA PRIVATE KEY-----");
    format!("{}\n{}{}==\n{}", armour("BEGIN"), (noise(64) + "\n").repeat(lines), noise(6), armour("END"))
}
