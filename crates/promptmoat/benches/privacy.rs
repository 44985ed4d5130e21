//! Privacy Guard's speed, as a ratio to one regular expression for five plain types in the same run.
//!
//! `cargo bench -p promptmoat --bench privacy`. Each text is also run at a quarter of its size: a growth near 1 means that
//! time is linear.

mod timing;

use std::{hint::black_box, time::Instant};

use promptmoat::{Direction, Policy, PrivacyGuard, Vault};
use regex_automata::meta::Regex;
use timing::speed;

const BYTES: usize = 1 << 20;

const PEER: &str = r"(?-u)[\w.+-]+@[\w-]+(\.[\w-]+)+|\b\d{3}-\d{2}-\d{4}\b|\b\d{3}[-. ]\d{3}[-. ]\d{4}\b|\b(\d[ -]?){13,19}\b|\b(\d{1,3}\.){3}\d{1,3}\b";

const TEXTS: &[(&str, &str)] = &[
    (
        "prose",
        "The committee met again on Tuesday to review the budget for the coming year. Nobody expected the talks to \
        last, but after 3 hours they had agreed on most of it, and Maria Keller said that the rest could wait. ",
    ),
    (
        "code",
        "fn parse(input: &str) -> Result<Vec<u32>, Error> {\n    input.split(',').map(|part| part.trim().parse()).collect()\n}\n",
    ),
    ("chinese", "委员会周二再次开会审议明年的预算，经过三个小时的讨论，大部分内容已经达成一致。"),
    ("records", "Ana Ruiz, ana@example.org, +44 20 7946 0958, 12 Elm Street, Leeds LS6 2AB, 4242 4242 4242 4242\n"),
    ("digits", "7"),
    ("spaced digits", "1 "),
    ("at signs", "@"),
    ("dotted", "a."),
    ("capitals", "Ana "),
    ("streets", "1 Aa "),
    ("findings", "@ab "),
    ("passwords", "password: a1"),
];

fn main() -> promptmoat::Result<()> {
    let peer = Regex::new(PEER).expect("the peer's pattern is valid");
    let default = Policy::default();
    // A search that begins again after each match takes quadratic time on this pattern.
    let custom = default.overlay(r"privacy_guard: {custom_patterns: [{name: Hard, regex: '[0-9]+x|[0-9]{9}'}]}")?;

    let started = Instant::now();
    black_box(
        PrivacyGuard::new(&default.privacy_guard, None)?
            .find("Call +44 20 7946 0958, 12 Elm Street", Direction::Input)?,
    );
    println!("first verdict: {:.1} ms\n", started.elapsed().as_secs_f64() * 1e3);

    println!("{:10}{:15}{:>8}{:>10}{:>8}{:>15}", "policy", "text", "MB/s", "× regex", "growth", "streamed MB/s");
    for (name, policy) in [("default", default), ("gdpr", Policy::preset("gdpr")?), ("custom", custom)] {
        let guard = PrivacyGuard::new(&policy.privacy_guard, None)?;
        let whole = |text: &str| drop(black_box(guard.redact(text, Direction::Input, &mut Vault::new())));
        let streamed = |mut text: &str| {
            let mut stream = guard.stream(Direction::Output);
            while !text.is_empty() {
                let (chunk, rest) = text.split_at(text.ceil_char_boundary(4));
                black_box(stream.push(chunk));
                text = rest;
            }
            black_box(stream.finish());
        };
        for (text_name, unit) in TEXTS {
            let (text, quarter) = (unit.repeat(BYTES / unit.len()), unit.repeat(BYTES / 4 / unit.len()));
            let own = speed(&text, whole);
            let ratio = own / speed(&text, |text| _ = black_box(peer.find_iter(text).count()));
            let (growth, streamed) = (speed(&quarter, whole) / own, speed(&quarter, streamed));
            println!("{name:10}{text_name:15}{own:8.1}{ratio:10.3}{growth:8.2}{streamed:15.1}");
        }
    }
    Ok(())
}
