//! Output for people. All of it is built as styled text, and `commands::print` drops the styles for a pipe or NO_COLOR.

pub mod attack;
mod panel;
mod phrases;
mod verdict;

use std::{borrow::Cow, io::IsTerminal};

use anstyle::{AnsiColor, Style};
pub use panel::Panel;
pub use phrases::Lang;
use promptmoat::Severity;
pub use verdict::{Explainer, Tally, rule_panel};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

/// The width to draw in, or `None` for a pipe, whose reader wants whole lines that it can search.
pub fn width() -> Option<usize> {
    let columns = || terminal_size::terminal_size().map_or(80, |(width, _)| usize::from(width.0));
    std::io::stdout().is_terminal().then(|| columns().clamp(30, 100))
}

pub fn colour(severity: Severity) -> Style {
    match severity {
        Severity::Critical => AnsiColor::Red.on_default().bold(),
        Severity::High => AnsiColor::Red.on_default(),
        Severity::Medium => AnsiColor::Yellow.on_default(),
        _ => AnsiColor::Cyan.on_default(),
    }
}

/// One line that cannot steer the terminal. Row ids and users' rule files may hold anything.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let text = text.trim();
    if text.contains(steers) { text.replace(steers, " ").into() } else { text.into() }
}
