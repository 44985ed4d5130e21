//! A word or a mark, and what is known about it.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// Also a word in a script that has no case.
    Lower,
    Title,
    Upper,
    /// A capital after the first letter, and a small letter.
    Camel,
    Digits,
    /// Letters and digits.
    Code,
    /// One character of a script that is written without spaces.
    Ideograph,
    Mark,
    Newline,
    /// A finding or a placeholder. The two look alike, so that a second redaction decides as the first did.
    Hidden,
    /// Beyond either end of the text.
    #[default]
    Edge,
}

/// What the label before a token says that it is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Field {
    #[default]
    None,
    Name,
    /// A word such as "customer", after which a name is likely.
    Role,
    Address,
    Other,
}

#[derive(Clone, Copy, Default)]
pub struct Token {
    pub start: usize,
    pub end: usize,
    /// Of the text in lower case, without accents.
    pub hash: u64,
    pub shape: Shape,
    pub after_space: bool,
    pub field: Field,
    /// Whether a colon, an equals sign or a column ties the token to its field.
    pub assigned: bool,
    /// Whether it is a word such as "road", "rue" or "flat".
    pub is_street_word: bool,
    /// Whether it is a clear label by itself, such as "IBAN".
    pub is_label: bool,
    pub standing: Standing,
}

/// How far the tagger has come with a token.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standing {
    #[default]
    Unread,
    /// It began nothing, but may do so if a token just after it is hidden.
    Doubtful,
    Settled,
}

impl Shape {
    pub fn is_word(self) -> bool {
        !matches!(self, Self::Mark | Self::Newline | Self::Hidden | Self::Edge)
    }

    pub fn is_capitalised(self) -> bool {
        matches!(self, Self::Title | Self::Upper | Self::Camel)
    }

    pub fn has_digit(self) -> bool {
        matches!(self, Self::Digits | Self::Code)
    }
}

impl Token {
    pub fn hidden(self) -> Self {
        Self { hash: 0, shape: Shape::Hidden, is_street_word: false, standing: Standing::Settled, ..self }
    }

    pub fn is_mark(&self, mark: u8) -> bool {
        self.hash == u64::from(mark)
    }
}

/// A hash of two hashes, in which every bit depends on both.
pub fn combine(first: u64, second: u64) -> u64 {
    let product = u128::from(first ^ 0x9e37_79b9_7f4a_7c15) * u128::from(second ^ 0xd6e8_feb8_6659_fd93);
    product as u64 ^ (product >> 64) as u64
}
