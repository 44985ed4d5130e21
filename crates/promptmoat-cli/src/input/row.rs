//! One row's fields, the same whether they came from JSON or CSV.

use std::{borrow::Cow, fmt};

use promptmoat::{Error, MAX_TEXT_BYTES, Role};
use serde_json::{Map, Value, value::RawValue};

use super::{json, layout::Layout};

/// A row, borrowed from its batch. Names match in any case, and `a.b` also finds a field inside an object.
pub struct Row<'a> {
    place: Place,
    fields: Vec<(Cow<'a, str>, Cell<'a>)>,
}

/// A row that cannot be used. It shows as "line N: cause", and holds nothing of the row.
#[derive(Debug)]
pub struct BadRow {
    place: Place,
    cause: String,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// Counts rows from 1, without titles, the header and blank lines.
    pub number: u64,
    pub line: u64,
}

#[derive(Clone)]
enum Cell<'a> {
    Json(&'a RawValue),
    Csv(Cow<'a, str>),
}

impl<'a> Row<'a> {
    /// A field that must be there and be a string.
    pub fn text(&self, name: &str) -> Result<Cow<'a, str>, BadRow> {
        let text = match self.find(name)? {
            Some(Cell::Csv(text)) => text,
            Some(Cell::Json(value)) => {
                json::string(value).ok_or_else(|| self.bad(format!("the field `{name}` is not a string")))?
            }
            None => return Err(self.bad(format!("the row has no field `{name}`"))),
        };
        if text.len() > MAX_TEXT_BYTES { Err(self.bad(Error::TextTooLarge.to_string())) } else { Ok(text) }
    }

    /// A field of any type. A CSV cell is a trimmed string. Null and an empty string count as absent.
    pub fn value(&self, name: &str) -> Result<Option<Value>, BadRow> {
        let value = match self.find(name)? {
            Some(Cell::Csv(text)) => text.trim().into(),
            Some(Cell::Json(value)) => self.parse_json(value)?,
            None => Value::Null,
        };
        Ok((!value.is_null() && value != "").then_some(value))
    }

    /// The whole row, with its fields in order.
    pub fn to_object(&self) -> Result<Map<String, Value>, BadRow> {
        let value = |cell: &Cell| match cell {
            Cell::Csv(text) => Ok(text.as_ref().into()),
            Cell::Json(value) => self.parse_json(value),
        };
        self.fields.iter().map(|(name, cell)| Ok((name.to_string(), value(cell)?))).collect()
    }

    /// The `role` field.
    pub fn role(&self) -> Result<Option<Role>, BadRow> {
        let role = self.value("role")?.map(|role| role.as_str().unwrap_or_default().parse());
        role.transpose().map_err(|cause: &str| self.bad(cause))
    }

    /// Counts rows from 1.
    pub fn number(&self) -> u64 {
        self.place.number
    }

    /// A fault in this row. The cause must not quote it.
    pub fn bad(&self, cause: impl Into<String>) -> BadRow {
        self.place.bad(cause)
    }

    /// The source of a JSON row's field, unless it is absent or null.
    pub(super) fn json(&self, name: &str) -> Result<Option<&'a str>, BadRow> {
        Ok(match self.find(name)? {
            Some(Cell::Json(value)) if value.get() != "null" => Some(value.get()),
            _ => None,
        })
    }

    /// Whether any of the chosen fields could hold a sentence. A cell of CSV always could.
    pub(super) fn has_prose_where(&self, is_chosen: impl Fn(&str) -> bool) -> bool {
        self.fields.iter().filter(|(name, _)| is_chosen(name)).any(|(_, cell)| match cell {
            Cell::Json(value) => value.get().contains(|letter: char| letter == ' ' || !letter.is_ascii()),
            Cell::Csv(_) => true,
        })
    }

    pub(super) fn parse(row: &'a str, layout: &'a Layout, place: Place) -> Result<Self, BadRow> {
        let Layout::Csv(dialect) = layout else {
            return json::fields(row).map(|fields| Self { place, fields }).map_err(|cause| place.bad(cause));
        };
        let names = &dialect.names;
        let cells = dialect.cells(row);
        // Empty cells may pad the header too, and then a surplus cell falls under one of them.
        let columns = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if cells.iter().skip(columns).any(|cell| !cell.trim().is_empty()) {
            let cause =
                format!("the row has more cells than the header's {columns}; quote a text that holds the delimiter");
            return Err(place.bad(cause));
        }
        let named = names.iter().zip(cells).filter(|(name, _)| !name.is_empty());
        Ok(Self { place, fields: named.map(|(name, cell)| (name.into(), Cell::Csv(cell))).collect() })
    }

    fn parse_json(&self, value: &RawValue) -> Result<Value, BadRow> {
        match json::string(value) {
            Some(text) => Ok(text.into()),
            None => serde_json::from_str(value.get()).map_err(|_| self.bad("a number or an escape is out of range")),
        }
    }

    fn find(&self, name: &str) -> Result<Option<Cell<'a>>, BadRow> {
        // With two candidates, we might judge one and the application use the other.
        let one_of = |matches: &dyn Fn(&str) -> bool| {
            let mut found = self.fields.iter().filter(|(key, _)| matches(key));
            match (found.next(), found.next()) {
                (_, Some(_)) => Err(self.bad(format!("the field `{name}` is given twice"))),
                (first, None) => Ok(first.map(|(_, cell)| cell.clone())),
            }
        };
        if let Some(cell) = one_of(&|key| key == name)? {
            return Ok(Some(cell));
        }
        if let Some(cell) = one_of(&|key| same_name(key, name))? {
            return Ok(Some(cell));
        }
        let Some((outer, inner)) = name.rsplit_once('.') else { return Ok(None) };
        let Some(Cell::Json(object)) = self.find(outer)? else { return Ok(None) };
        json::fields(object.get()).map_or(Ok(None), |fields| Self { place: self.place, fields }.find(inner))
    }
}

impl BadRow {
    /// Counts rows from 1.
    pub fn number(&self) -> u64 {
        self.place.number
    }
}

impl Place {
    pub fn bad(self, cause: impl Into<String>) -> BadRow {
        BadRow { place: self, cause: cause.into() }
    }
}

impl fmt::Display for BadRow {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}: {}", self.place.line, self.cause)
    }
}

impl std::error::Error for BadRow {}

impl<'a> From<&'a RawValue> for Cell<'a> {
    fn from(value: &'a RawValue) -> Self {
        Self::Json(value)
    }
}

/// Whether two names differ only in case, outer spaces, or a space for an underscore.
pub fn same_name(a: &str, b: &str) -> bool {
    // Every field of every row comes through here, and nearly all differ in their first letter.
    if let ([first, ..], [other, ..]) = (a.as_bytes(), b.as_bytes())
        && first.is_ascii_alphanumeric()
        && other.is_ascii_alphanumeric()
        && !first.eq_ignore_ascii_case(other)
    {
        return false;
    }
    let fold = |name| str::trim(name).chars().flat_map(char::to_lowercase).map(|c| if c == ' ' { '_' } else { c });
    fold(a).eq(fold(b))
}
