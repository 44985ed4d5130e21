//! A titled box of headed paragraphs.

use anstyle::Style;
use textwrap::{Options, WordSeparator, WordSplitter, core::display_width};

use super::{BOLD, printable};

pub struct Panel {
    style: Style,
    title: String,
    sections: Vec<(String, Vec<String>)>,
}

impl Panel {
    pub fn new(style: Style, title: &str) -> Self {
        Self { style, title: printable(title).into(), sections: Vec::new() }
    }

    /// Adds a heading with its paragraphs, unless they are all empty. With no heading, they follow on directly.
    pub fn section(mut self, heading: &str, paragraphs: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut lines = Vec::new();
        for paragraph in paragraphs {
            lines.extend(paragraph.as_ref().lines().map(|line| printable(line).into_owned()));
        }
        lines.retain(|line| !line.is_empty());
        if !lines.is_empty() {
            self.sections.push((heading.into(), lines));
        }
        self
    }

    /// With no width, there is no frame and no line is broken.
    pub fn render(&self, width: Option<usize>) -> String {
        let style = self.style;
        let Some(inside) = width.map(|width| width - 4) else {
            let mut text = format!("{style}{}{style:#}\n", self.title);
            for (heading, lines) in &self.sections {
                text += &match heading.as_str() {
                    "" => format!("  {}\n", lines.join("\n  ")),
                    _ => format!("  {BOLD}{heading}{BOLD:#}\n    {}\n", lines.join("\n    ")),
                };
            }
            return text;
        };
        let rule = |left, right| format!("{style}{left}{}{right}{style:#}\n", "─".repeat(inside + 2));
        let rows = |text: &str, ink: Style| -> String {
            // An address stays whole where it fits, so that it can be clicked. Chinese has no spaces to break at.
            let separator = if text.is_ascii() { WordSeparator::AsciiSpace } else { WordSeparator::new() };
            let options = Options::new(inside).word_separator(separator).word_splitter(WordSplitter::NoHyphenation);
            let row = |line: &str| {
                let padding = " ".repeat(inside.saturating_sub(display_width(line)));
                format!("{style}│{style:#} {ink}{line}{ink:#}{padding} {style}│{style:#}\n")
            };
            textwrap::wrap(text, options).iter().map(|line| row(line)).collect()
        };
        let mut text = rule('╭', '╮') + &rows(&self.title, style);
        for (heading, lines) in &self.sections {
            if !heading.is_empty() {
                text += &(rows("", Style::new()) + &rows(heading, BOLD));
            }
            text.extend(lines.iter().map(|line| rows(line, Style::new())));
        }
        text + &rule('╰', '╯')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_frame_lines_up_around_wide_and_unbreakable_text() {
        let panel = Panel::new(Style::new(), "规则 pi-001")
            .section("为什么重要", ["攻击者试图让模型忽略先前的指令，".repeat(6), "x".repeat(150)])
            .section("Qué hacer", ["Revise\u{1b}[2J la política.\nY después, nada más."]);
        for width in [30, 41, 100] {
            let text = panel.render(Some(width));
            assert!(!text.contains("\u{1b}[2J"));
            for line in anstream::adapter::strip_str(&text).to_string().lines() {
                let wide = line.chars().filter(|&letter| letter >= '\u{3000}').count();
                assert_eq!(line.chars().count() + wide, width, "{line}");
            }
        }
    }
}
