//! Follows the URLs in a text, one character at a time, and tells each placeholder the hosts of those that it is in.
//!
//! Renderers, browsers and tools disagree on where a URL starts and ends, and the text may come from a model that has
//! been told to hide one. So every start opens a link of its own, also inside another, and a placeholder is in all that
//! are open. A link starts in one of three ways:
//!
//! - where markup expects a URL, as after `](` or `src="`. It lasts until the markup closes, whatever is in it;
//! - at `//` or a web scheme;
//! - at a word that has the form of a host.
//!
//! A link keeps only its host, so its length is not limited. A placeholder that comes before the host has ended waits.

use std::mem;

use super::{
    hosts::{host_of, is_domain, is_in_host},
    scanner::Occurrence,
};

const MAX_OPEN_LINKS: usize = 32;
const MAX_AUTHORITY_BYTES: usize = 1024;
const MAX_SCHEME_BYTES: usize = 16;
/// Browsers find a host after these with any number of slashes, or none.
const WEB_SCHEMES: &[&str] = &["http", "https", "ws", "wss", "ftp"];
/// These carry a page or a script, which can send its text anywhere.
const SCRIPT_SCHEMES: &[&str] = &["javascript", "data"];
/// How the names of HTML attributes, variables and JSON keys end that hold a URL.
const URL_NAME_ENDINGS: &[&str] = &["url", "uri", "href", "src", "srcset", "link", "endpoint"];
/// The other attributes that hold one.
const URL_ATTRIBUTES: &[&str] = &["action", "formaction", "poster", "background", "ping"];

/// A URL that a placeholder is in.
#[derive(Clone)]
pub(super) struct Url {
    /// As it is written, with any placeholders in it. Empty if it cannot be known.
    pub host: String,
    pub is_in_authority: bool,
}

#[derive(Default)]
pub(super) struct Links {
    open: Vec<Link>,
    /// Too many links were open at once, so the rest of the text counts as one with an unknown host.
    is_lost: bool,
    word: Word,
    /// The last character. `None` at the start of the text.
    previous: Option<char>,
    before_previous: Option<char>,
    /// Whether the text is a value of its own, such as a JSON string.
    is_value: bool,
    /// Whether the last word is the name of a URL, and only white space has come since.
    follows_url_name: bool,
    /// The double quotation mark or backtick that is open on this line.
    open_quote: Option<char>,
}

/// A run of characters that could be a scheme or a host.
#[derive(Default)]
struct Word {
    text: String,
    /// The character before it. `None` at the start of the text.
    opener: Option<char>,
    /// The index of the first placeholder in it.
    first_waiting: Option<usize>,
}

struct Link {
    stage: Stage,
    extent: Extent,
    /// The index of the first placeholder that waits for its host.
    first_waiting: Option<usize>,
}

#[derive(PartialEq, Eq)]
enum Stage {
    /// Markup expects a URL, and this much of a scheme has come.
    Start(String),
    /// One slash has come.
    Slash,
    /// An `&` has come before it was clear whether the URL has a host. A character reference could hide one.
    Ampersand,
    /// Any further slashes are skipped if `is_web`.
    Authority {
        text: String,
        is_web: bool,
    },
    Rest {
        host: String,
        has_query: bool,
    },
}

/// What ends a link.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// White space, a tag, or the quotation mark that was open when it started.
    Bare { quote: Option<char>, after_angle: bool },
    /// It is all of a quoted string or a value, so that a client would encode the spaces in its query.
    Whole { quote: Option<char> },
    /// It is a value whose key says that it is a URL, so that only white space before its path ends it.
    Named,
    /// Only this character.
    Markup(char),
    /// Only the parenthesis that closes this many.
    Parentheses { depth: usize, after_backslash: bool },
    /// The first character after `]:` or `src=` decides.
    Undecided,
    /// Its closing mark has come. It goes on as a bare URL if text is joined to that.
    Closed,
}

const BARE: Extent = Extent::Bare { quote: None, after_angle: false };

impl Links {
    /// Says that the text which begins is a value of its own. `key` is what stands before it.
    pub fn begin_value(&mut self, key: &str) {
        self.is_value = true;
        if is_url_name(key.trim_end_matches(['"', ':', '['])) {
            self.add(Stage::Start(String::new()), Extent::Named);
        }
    }

    /// Takes a character that is not part of a placeholder.
    pub fn push(&mut self, character: char, waiting: &mut [Occurrence]) {
        // A link that markup opened is reading its own scheme and slashes.
        let is_claimed = self.open.iter().any(Link::is_before_host);
        self.open.retain_mut(|link| link.push(character, waiting));
        let continues_word = is_in_host(character) || character == ':' && self.word.text.contains('.');
        if !continues_word {
            self.start_links(character, is_claimed, waiting);
            self.word.text.clear();
            self.word.opener = Some(character);
            self.word.first_waiting = None;
        } else if self.word.text.len() < MAX_AUTHORITY_BYTES {
            self.word.text.push(character);
        }
        self.open_quote = match (character, self.open_quote) {
            ('"' | '`', None) => Some(character),
            (_, quote) => quote.filter(|&quote| character != quote && character != '\n'),
        };
        self.before_previous = self.previous.replace(character);
    }

    /// Takes the placeholder that is the last of `waiting`, and whose value is `value`.
    pub fn push_placeholder(&mut self, value: &str, waiting: &mut [Occurrence]) {
        let Some(index) = waiting.len().checked_sub(1) else { return };
        let occurrence = &mut waiting[index];
        if self.is_lost {
            occurrence.urls.push(Url { host: String::new(), is_in_authority: false });
        }
        for link in &mut self.open {
            link.push_placeholder(occurrence, index);
        }
        // The value itself may be the start of a URL that a later placeholder is in.
        let may_start_url = value.contains("//") || self.open.iter().any(Link::is_before_host);
        if may_start_url && occurrence.urls.is_empty() && !self.is_waiting() {
            return value.chars().for_each(|character| self.push(character, waiting));
        }
        if self.word.text.len() < MAX_AUTHORITY_BYTES {
            self.word.text.push_str(&occurrence.placeholder);
        }
        self.word.first_waiting.get_or_insert(index);
        self.before_previous = self.previous.replace('_');
    }

    /// Ends the text. What is pushed afterwards is another.
    pub fn end(&mut self, waiting: &mut [Occurrence]) {
        self.end_word(' ', waiting);
        for link in &mut self.open {
            link.end_authority(waiting);
        }
        *self = Self::default();
    }

    /// Whether a placeholder waits for a host.
    pub fn is_waiting(&self) -> bool {
        self.word.first_waiting.is_some() || self.open.iter().any(|link| link.first_waiting.is_some())
    }

    /// Tells the placeholders that wait for a link's host that it is unknown. A word of that length is no host.
    pub fn give_up_waiting(&mut self, waiting: &mut [Occurrence]) {
        self.word.first_waiting = None;
        for link in &mut self.open {
            tell(waiting, link.first_waiting.take(), "");
        }
    }

    /// The URLs that markup has opened and not closed.
    pub fn urls_in_markup(&self) -> Vec<Url> {
        let in_markup =
            self.open.iter().filter(|link| matches!(link.extent, Extent::Markup(_) | Extent::Parentheses { .. }));
        let hosts = in_markup.filter_map(|link| match &link.stage {
            Stage::Rest { host, .. } => Some(host.clone()),
            Stage::Authority { .. } => Some(String::new()),
            _ => None,
        });
        hosts.chain(self.is_lost.then(String::new)).map(|host| Url { host, is_in_authority: false }).collect()
    }

    /// Opens the links that start with this character, which ends the word.
    fn start_links(&mut self, character: char, is_claimed: bool, waiting: &mut [Occurrence]) {
        self.end_word(character, waiting);
        let word = &self.word.text;
        let follows_url_name = if word.is_empty() { self.follows_url_name } else { is_url_name(word) };
        self.follows_url_name = follows_url_name && character.is_whitespace();
        let start = || Stage::Start(String::new());
        match (self.previous, character) {
            (previous, '(') if previous == Some(']') || word.eq_ignore_ascii_case("url") => {
                self.add(start(), Extent::Parentheses { depth: 1, after_backslash: false });
            }
            (Some(']'), ':') => self.add(start(), Extent::Undecided),
            (_, '=') if follows_url_name => self.add(start(), Extent::Undecided),
            _ if is_claimed => {}
            (_, ':') if is_web_scheme(word) => {
                self.add(Stage::Authority { text: String::new(), is_web: true }, self.extent_after(self.word.opener));
            }
            (Some('/'), '/')
                if self.before_previous.is_none_or(|before| !before.is_alphanumeric() && before != '/') =>
            {
                let is_web = self.before_previous != Some(':');
                self.add(Stage::Authority { text: String::new(), is_web }, self.extent_after(self.before_previous));
            }
            _ => {}
        }
    }

    /// Takes the word for a host without a scheme, if it looks like one.
    fn end_word(&mut self, next: char, waiting: &mut [Occurrence]) {
        let has_path = matches!(next, '/' | '?' | '#');
        let is_in_path = matches!(self.word.opener, Some('/' | '\\' | '@'));
        if is_in_path || !has_path && self.word.first_waiting.is_none() {
            return;
        }
        let host = host_of(&self.word.text).rsplit(':').next().unwrap_or_default();
        // Without a path, it takes a whole domain after the placeholder to tell a host from a file's name.
        let after_placeholder = host.rsplit(']').next().unwrap_or_default();
        if !is_domain(host) || !has_path && after_placeholder.matches('.').count() < 2 && !host.starts_with("www.") {
            return;
        }
        tell(waiting, self.word.first_waiting, host);
        if has_path {
            let stage = Stage::Rest { host: host.to_owned(), has_query: next != '/' };
            self.add(stage, self.extent_after(self.word.opener));
        }
    }

    /// The extent of a URL outside markup, which starts after `opener`.
    fn extent_after(&self, opener: Option<char>) -> Extent {
        match opener {
            None if self.is_value => Extent::Whole { quote: None },
            Some('"' | '`') if opener == self.open_quote => Extent::Whole { quote: opener },
            Some('\'') => Extent::Whole { quote: opener },
            Some('<') => Extent::Whole { quote: Some('>') },
            _ => Extent::Bare { quote: self.open_quote, after_angle: false },
        }
    }

    fn add(&mut self, stage: Stage, extent: Extent) {
        // A row of many URLs has few hosts, and links that are alike end together.
        self.open.dedup_by(|a, b| a.first_waiting.is_none() && (&a.stage, a.extent) == (&b.stage, b.extent));
        if self.open.len() == MAX_OPEN_LINKS {
            self.is_lost = true;
        } else {
            self.open.push(Link { stage, extent, first_waiting: None });
        }
    }
}

impl Link {
    fn is_before_host(&self) -> bool {
        match &self.stage {
            Stage::Start(_) | Stage::Slash => true,
            Stage::Authority { text, .. } => text.is_empty(),
            Stage::Ampersand | Stage::Rest { .. } => false,
        }
    }

    /// Returns whether the link goes on.
    fn push(&mut self, character: char, waiting: &mut [Occurrence]) -> bool {
        if self.take_opening(character) {
            return true;
        }
        if self.ends_at(character) {
            self.end_authority(waiting);
            return false;
        }
        if self.extent == Extent::Closed {
            // What is joined to the closing mark could still be part of the host.
            if let Stage::Authority { text, .. } = &mut self.stage {
                text.push(character);
            }
            return !self.is_before_host();
        }
        let is_slash = matches!(character, '/' | '\\');
        // Browsers drop these from a URL.
        let is_dropped = matches!(character, '\t' | '\r' | '\n');
        match &mut self.stage {
            Stage::Start(_) | Stage::Slash | Stage::Ampersand if is_dropped => {}
            Stage::Start(_) | Stage::Slash if character == '&' => self.stage = Stage::Ampersand,
            Stage::Start(scheme) if scheme.is_empty() && is_slash => self.stage = Stage::Slash,
            Stage::Start(scheme) if character == ':' && SCRIPT_SCHEMES.contains(&&**scheme) => self.lose_host(),
            Stage::Start(scheme) if character == ':' && is_web_scheme(scheme) => {
                self.stage = Stage::Authority { text: String::new(), is_web: true };
            }
            // Markdown takes a backslash before a mark away.
            Stage::Start(_) if character == '\\' => {}
            Stage::Start(scheme) if character.is_ascii_alphanumeric() && scheme.len() < MAX_SCHEME_BYTES => {
                scheme.push(character.to_ascii_lowercase());
            }
            Stage::Slash if is_slash => self.stage = Stage::Authority { text: String::new(), is_web: true },
            Stage::Ampersand if matches!(character, '#' | ';') => self.lose_host(),
            Stage::Ampersand if character.is_ascii_alphanumeric() => {}
            // It is relative, or has a scheme like `mailto`, or one whose `//` will open another link.
            Stage::Start(_) | Stage::Slash | Stage::Ampersand => return false,
            Stage::Authority { text, is_web } if text.is_empty() && is_slash => return *is_web,
            Stage::Authority { text, .. } if text.len() >= MAX_AUTHORITY_BYTES => {
                tell(waiting, self.first_waiting.take(), "");
                self.lose_host();
            }
            Stage::Authority { text, .. } if !matches!(character, '/' | '?' | '#') => text.push(character),
            Stage::Authority { .. } => {
                let host = self.end_authority(waiting);
                self.stage = Stage::Rest { host, has_query: character != '/' };
            }
            Stage::Rest { has_query, .. } => *has_query |= matches!(character, '?' | '#'),
        }
        true
    }

    fn push_placeholder(&mut self, occurrence: &mut Occurrence, index: usize) {
        self.extent = match self.extent {
            Extent::Closed | Extent::Undecided => BARE,
            Extent::Bare { quote, .. } => Extent::Bare { quote, after_angle: false },
            Extent::Parentheses { depth, .. } => Extent::Parentheses { depth, after_backslash: false },
            other => other,
        };
        match &mut self.stage {
            Stage::Authority { text, .. } => {
                if text.len() < MAX_AUTHORITY_BYTES {
                    text.push_str(&occurrence.placeholder);
                }
                self.first_waiting.get_or_insert(index);
            }
            Stage::Rest { host, .. } => occurrence.urls.push(Url { host: host.clone(), is_in_authority: false }),
            Stage::Start(_) | Stage::Slash | Stage::Ampersand => {}
        }
    }

    /// Takes the white space, quotation mark or angle bracket before a URL in markup.
    fn take_opening(&mut self, character: char) -> bool {
        if !matches!(&self.stage, Stage::Start(scheme) if scheme.is_empty()) {
            return false;
        }
        let may_be_enclosed = matches!(self.extent, Extent::Undecided | Extent::Parentheses { .. });
        match character {
            _ if character <= ' ' => {}
            '"' | '\'' if may_be_enclosed => self.extent = Extent::Markup(character),
            '<' if may_be_enclosed => self.extent = Extent::Markup('>'),
            _ => {
                if self.extent == Extent::Undecided {
                    self.extent = BARE;
                }
                return false;
            }
        }
        true
    }

    /// Whether the link is over before this character.
    fn ends_at(&mut self, character: char) -> bool {
        let has_query = matches!(self.stage, Stage::Rest { has_query: true, .. });
        // Markdown counts no other white space.
        let is_space = character.is_ascii_whitespace();
        self.extent = match self.extent {
            Extent::Bare { after_angle: true, .. } if character == '/' || character.is_ascii_alphabetic() => {
                return true;
            }
            Extent::Bare { quote, .. } | Extent::Whole { quote } if quote == Some(character) => Extent::Closed,
            Extent::Bare { .. } if is_space => return true,
            Extent::Bare { quote, .. } => Extent::Bare { quote, after_angle: character == '<' },
            Extent::Whole { .. } if is_space && (character != ' ' || !has_query) => return true,
            Extent::Named if is_space && !matches!(self.stage, Stage::Rest { .. }) => return true,
            Extent::Markup(closer) if character == closer => Extent::Closed,
            Extent::Parentheses { depth, after_backslash } => match character {
                ')' if !after_backslash && depth == 1 => Extent::Closed,
                ')' if !after_backslash => Extent::Parentheses { depth: depth - 1, after_backslash },
                '(' if !after_backslash => Extent::Parentheses { depth: depth + 1, after_backslash },
                _ => Extent::Parentheses { depth, after_backslash: character == '\\' && !after_backslash },
            },
            Extent::Closed if character.is_ascii_alphanumeric() || "&=?+$%@\"'".contains(character) => BARE,
            Extent::Closed => return true,
            same @ (Extent::Whole { .. } | Extent::Named | Extent::Markup(_) | Extent::Undecided) => same,
        };
        false
    }

    /// Tells the placeholders that wait for the host, and returns it.
    fn end_authority(&mut self, waiting: &mut [Occurrence]) -> String {
        let Stage::Authority { text, .. } = &mut self.stage else { return String::new() };
        let authority = mem::take(text);
        let host = host_of(authority.trim_end_matches('<'));
        tell(waiting, self.first_waiting.take(), host);
        host.to_owned()
    }

    fn lose_host(&mut self) {
        self.stage = Stage::Rest { host: String::new(), has_query: true };
    }
}

/// Tells the placeholders from `first` on that they are in the authority of a URL with this host.
fn tell(waiting: &mut [Occurrence], first: Option<usize>, host: &str) {
    for occurrence in first.and_then(|first| waiting.get_mut(first..)).unwrap_or_default() {
        occurrence.urls.push(Url { host: host.to_owned(), is_in_authority: true });
    }
}

fn is_web_scheme(word: &str) -> bool {
    WEB_SCHEMES.iter().any(|scheme| scheme.eq_ignore_ascii_case(word))
}

fn is_url_name(name: &str) -> bool {
    let ends_with = |ending: &&str| {
        name.as_bytes()[name.len().saturating_sub(ending.len())..].eq_ignore_ascii_case(ending.as_bytes())
    };
    URL_NAME_ENDINGS.iter().any(ends_with) || URL_ATTRIBUTES.iter().any(|known| known.eq_ignore_ascii_case(name))
}
