//! Suggests the name that someone meant.

/// The valid name nearest to `given`, if any is near enough to be a slip.
pub fn nearest<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given: String = given.trim().chars().take(80).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| {
        let by_edits = strsim::normalized_damerau_levenshtein(&given, name);
        let overlaps = given.len().min(name.len()) >= 3 && (name.contains(&given) || given.contains(name));
        if overlaps { by_edits.max(0.5 + by_edits / 4.0) } else { by_edits }
    };
    let scored = valid.into_iter().map(|name| (likeness(name), name)).filter(|&(score, _)| score >= 0.5);
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// "unknown KIND `given`", with the nearest valid name or else all of them.
pub fn unknown<'a>(kind: &str, given: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    match nearest(given, valid.iter().copied()) {
        Some(name) => format!("unknown {kind} `{given}`; did you mean `{name}`?"),
        None => format!("unknown {kind} `{given}`; use one of: {}", valid.join(", ")),
    }
}

/// A YAML or JSON parser's error about a user's file, reworded to suggest a fix.
///
/// Serde lists the valid names only in the text of its message, so the suggestion is made from that.
pub fn reword(message: &str) -> String {
    if message.contains(r":\u{a0}") {
        return "a no-break space follows a key; replace it with a plain space".into();
    }
    for (error, kind) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((path, rest)) = message.split_once(error)
            && let Some((given, valid)) = rest.rsplit_once("`, expected ")
        {
            return format!("{path}{}", unknown(kind, given, valid.split('`').skip(1).step_by(2)));
        }
    }
    let rewordings = [
        ("expected a boolean", "expected true or false"),
        ("expected a sequence", "expected a list in [brackets]"),
        ("expected f64", "expected a number"),
        ("missing field", "missing key"),
        ("found unknown escape character", "unknown escape in double quotes (put a regex in single quotes)"),
        (
            "found character that cannot start any token",
            "found a tab, backtick, @ or % (indent with spaces, and quote such a value)",
        ),
    ];
    rewordings.iter().fold(message.into(), |message, (terse, clear)| message.replace(terse, clear))
}
