//! A report as text, JSON or CSV.

use super::{KeyPart, Part, Report, ReportFormat, ReportKind};
use crate::domain::error::{Error, Result};

impl Report {
    pub(crate) fn render(&self, format: ReportFormat) -> Result<String> {
        Ok(match format {
            ReportFormat::Text => self.text(),
            ReportFormat::Json => serde_json::to_string_pretty(self).map_err(Error::store)? + "\n",
            ReportFormat::Csv => self.csv(),
        })
    }

    fn text(&self) -> String {
        let (title, having) = match self.kind {
            ReportKind::Pii => ("Personal data", "With personal data"),
            ReportKind::Threats => ("Threats", "With a threat"),
        };
        let minute = |time: &str| time.get(..16).unwrap_or(time).replace('T', " ");
        let days = if self.days == 1 { "day".into() } else { format!("{} days", self.days) };
        let mut text = format!("{title}: the last {days} ({} to {} UTC)\n\n", minute(&self.from), minute(&self.to));
        text += &format!("{:20}{:>10}\n", "Requests", self.requests);
        text += &format!("{having:20}{:>10}  {}\n", self.requests_with_findings, percent(self.share_with_findings));
        if self.kind == ReportKind::Pii {
            text += &format!("{:20}{:>10}\n", "Values found", self.findings);
        }
        text += &format!("{:20}{:>10}\n", "Blocked", self.blocked);
        // Names come last on a line, where their width does not matter.
        let parts = |heading: &str, parts: &[Part]| {
            let line = |part: &Part| format!("{:>10}{:>9}  {}\n", part.count, percent(part.share), part.name);
            format!("\n{:>10}{:>9}  {heading}\n{}", "Count", "Share", String::from_iter(parts.iter().map(line)))
        };
        if self.requests_with_findings > 0 {
            text += &parts("Type", &self.by_type);
            text.extend(self.top_rules.as_ref().map(|rules| parts("Top rules", rules)));
            text += &format!("\n{:>10}{:>9}{:>10}  Top keys\n", "Count", "Share", "Requests");
            for KeyPart { key_id, name, requests, requests_with_findings, share_with_findings } in &self.top_keys {
                let share = percent(*share_with_findings);
                text += &format!("{requests_with_findings:>10}{share:>9}{requests:>10}  {name} ({key_id})\n");
            }
        }
        text
    }

    /// One table, in which `section` says what a row counts.
    fn csv(&self) -> String {
        let mut csv = String::from("section,name,key_id,count,share,from,to\r\n");
        let mut row = |section: &str, name: &str, key_id: &str, count: i64, share: Option<f64>| {
            let share = share.map(|share| format!("{share:.6}")).unwrap_or_default();
            csv += &format!("{section},{},{},{count},{share},{},{}\r\n", cell(name), cell(key_id), self.from, self.to);
        };
        row("total", "requests", "", self.requests, None);
        row("total", "requests_with_findings", "", self.requests_with_findings, Some(self.share_with_findings));
        row("total", "findings", "", self.findings, None);
        row("total", "blocked", "", self.blocked, None);
        for (section, parts) in [("type", Some(&self.by_type)), ("rule", self.top_rules.as_ref())] {
            parts.into_iter().flatten().for_each(|part| row(section, &part.name, "", part.count, Some(part.share)));
        }
        for key in &self.top_keys {
            row("key", &key.name, &key.key_id, key.requests_with_findings, Some(key.share_with_findings));
        }
        csv
    }
}

fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.0005 { "<0.1%".into() } else { format!("{:.1}%", share * 100.0) }
}

/// A CSV cell that a spreadsheet shows as text. An apostrophe goes before whatever could start a formula: at the start,
/// and after a semicolon, where a spreadsheet that splits at those begins a new cell whatever the quotes say.
fn cell(text: &str) -> String {
    if text.chars().all(|letter| letter.is_alphanumeric() || letter == '_') {
        return text.to_owned();
    }
    let defuse = |part: &str| {
        let start = part.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    format!("\"{}\"", String::from_iter(text.split_inclusive(';').map(defuse)).replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_never_a_formula_or_two_cells() {
        for (text, expected) in [
            ("shop_é", "shop_é"),
            ("a, \"b\"", r#""a, ""b""""#),
            ("=1+1", r#""'=1+1""#),
            (" @SUM(A1)", r#""' @SUM(A1)""#),
            ("a;-2+3", r#""a;'-2+3""#),
            ("pii-3064", r#""pii-3064""#),
        ] {
            assert_eq!(cell(text), expected);
        }
    }
}
