//! The crate's layers import one way only.

use std::{fs, path::Path};

/// Each may import those before it.
const LAYERS: [&str; 6] = ["domain", "store", "pipeline", "workers", "control", "transport"];
const LAYERS_WITHOUT_HTTP: [&str; 3] = ["domain", "store", "pipeline"];
const HTTP_CRATES: [&str; 6] = ["axum", "http", "http_body_util", "hyper", "hyper_rustls", "hyper_util"];
/// Modules outside the layers, which any layer may import.
const SHARED_MODULES: [&str; 1] = ["testing"];

#[test]
fn the_sources_keep_to_their_layers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut folders = vec![root.clone()];
    let mut files = 0;
    let mut problems = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let file = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
                let found = violations(&file, &fs::read_to_string(&path).unwrap());
                problems.extend(found.into_iter().map(|problem| format!("src/{file} {problem}")));
                files += 1;
            }
        }
    }
    assert!(files > LAYERS.len());
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn each_kind_of_violation_is_found() {
    let later = "imports the later layer `control`";
    let reexport = "imports `Config` through the crate root";
    for (file, source, expected) in [
        ("store/a.rs", "use crate::control::Admin;", later),
        ("store/a.rs", "use crate::{domain::{a, b},\n control::{c, d}};", later),
        ("store/a.rs", "fn f() { g('\"', \"//\"); crate::control::run() }", later),
        ("store/a.rs", "use super::super::control::Admin;", later),
        ("store/mod.rs", "use super::{control::Admin};", later),
        ("store/a.rs", "mod tests { use super::*; } use super::super::control;", later),
        ("transport/a.rs", "use crate::Config;", reexport),
        ("transport/mod.rs", "mod tests { use super::super::Config; }", reexport),
        ("transport/a.rs", "use crate::*;", "imports `*` through the crate root"),
        ("transport/a.rs", "use crate as root;", "renames the crate root"),
        ("util.rs", "", "is outside the six layers"),
        ("util/mod.rs", "", "is outside the six layers"),
        ("pipeline/a.rs", "use axum::Router;", "uses the HTTP crate `axum`"),
        ("domain/a.rs", "fn f(_: hyper::Uri) {}", "uses the HTTP crate `hyper`"),
        ("domain/a.rs", "use http::{StatusCode, Uri};", "uses the HTTP crate `http`"),
        ("workers/a.rs", "use sqlx::Row;", "uses sqlx outside the store"),
    ] {
        assert_eq!(violations(file, source), [expected], "{file}: {source}");
    }
}

#[test]
fn what_the_layers_allow_passes() {
    for (file, source) in [
        ("pipeline/a.rs", "use crate::{domain::{control, Config}, store::Store}; pub(crate) fn f<'a>(_: &'a str) {}"),
        ("pipeline/mod.rs", "mod tests { use super::*; }"),
        ("pipeline/a/b.rs", "use super::super::Pipeline;"),
        ("domain/a.rs", "// crate::control\nconst A: [&str; 2] = [\"\\\" hyper::a\", r#\"\" sqlx::b\"#];"),
        ("domain/a.rs", "use http::Uri;"),
        ("store/a.rs", "use sqlx::Row;"),
        ("workers/a.rs", "use hyper::Request;"),
    ] {
        assert_eq!(violations(file, source), [""; 0], "{file}: {source}");
    }
}

/// The rules that a file breaks. `file` is its path within `src`.
fn violations(file: &str, source: &str) -> Vec<String> {
    let module: Vec<&str> = file.trim_end_matches(".rs").split('/').filter(|&name| name != "mod").collect();
    let layer = module[0];
    if file == "lib.rs" || SHARED_MODULES.contains(&layer) {
        return Vec::new();
    }
    let Some(rank) = LAYERS.iter().position(|name| file.starts_with(&format!("{name}/"))) else {
        return vec!["is outside the six layers".into()];
    };

    let tokens = tokenize(source);
    let mut problems = Vec::new();
    for name in names_at_root(&tokens, module.len()) {
        match LAYERS.iter().position(|&layer| layer == name) {
            Some(imported) if imported > rank => problems.push(format!("imports the later layer `{name}`")),
            None if !SHARED_MODULES.contains(&name) => {
                problems.push(format!("imports `{name}` through the crate root"))
            }
            _ => {}
        }
    }
    for start in 0..tokens.len() {
        match tokens[start..] {
            ["crate", "as", ..] => problems.push("renames the crate root".into()),
            ["sqlx", "::" | "as", ..] if layer != "store" => problems.push("uses sqlx outside the store".into()),
            // Settings hold URLs, and must be checked by the parser that later sends to them.
            ["http", "::", "Uri", ..] => {}
            [name, "::" | "as", ..] if HTTP_CRATES.contains(&name) && LAYERS_WITHOUT_HTTP.contains(&layer) => {
                problems.push(format!("uses the HTTP crate `{name}`"));
            }
            _ => {}
        }
    }
    problems
}

/// The names that paths take from the crate root, by `crate::` or by as many `super::` as the module is deep.
fn names_at_root<'a>(tokens: &[&'a str], file_depth: usize) -> Vec<&'a str> {
    let mut names = Vec::new();
    // For each open brace, whether it begins an inline module.
    let mut braces = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let steps_to_root = match token {
            "{" => {
                braces.push(index >= 2 && tokens[index - 2] == "mod");
                continue;
            }
            "}" => {
                braces.pop();
                continue;
            }
            "crate" => 1,
            "super" => file_depth + braces.iter().filter(|&&is_module| is_module).count(),
            _ => continue,
        };
        if let Some(rest) = tokens[index..].strip_prefix(&[token, "::"].repeat(steps_to_root)[..]) {
            names.extend(first_segments(rest));
        }
    }
    names
}

/// The first segment of a path, or of each path in a `{a::b, c}` group.
fn first_segments<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    let mut segments = Vec::new();
    let mut depth = 0;
    for pair in tokens.windows(2) {
        match pair[0] {
            "{" => depth += 1,
            "}" => depth -= 1,
            name if depth == 0 => segments.push(name),
            _ => {}
        }
        if depth == 0 {
            break;
        }
        if depth == 1 && matches!(pair[0], "{" | ",") && pair[1] != "}" {
            segments.push(pair[1]);
        }
    }
    segments
}

/// Words and punctuation, without comments, strings or characters.
fn tokenize(mut source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        if let Some(length) = ignored_length(source) {
            source = &source[length..];
            continue;
        }
        let word_length =
            source.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(source.len());
        let length = if source.starts_with("::") { 2 } else { word_length.max(first.len_utf8()) };
        let (token, rest) = source.split_at(length);
        if !first.is_whitespace() {
            tokens.push(token);
        }
        source = rest;
    }
    tokens
}

/// The length of the comment, string or character that `source` starts with.
fn ignored_length(source: &str) -> Option<usize> {
    let through = |start: usize, end: &str| Some(start + source[start..].find(end)? + end.len());
    if let Some(raw) = source.strip_prefix("br").or_else(|| source.strip_prefix('r')) {
        let hashes = &raw[..raw.len() - raw.trim_start_matches('#').len()];
        let text = raw[hashes.len()..].strip_prefix('"')?;
        return through(source.len() - text.len(), &format!("\"{hashes}"));
    }
    match source.as_bytes() {
        [b'/', b'/', ..] => through(2, "\n"),
        [b'/', b'*', ..] => through(2, "*/"),
        [b'\'', b'\\', ..] => through(3, "'"),
        [b'\'', _, b'\'', ..] => Some(3),
        [b'"', text @ ..] => {
            let mut index = 0;
            while *text.get(index)? != b'"' {
                index += if text[index] == b'\\' { 2 } else { 1 };
            }
            Some(index + 2)
        }
        _ => None,
    }
}
