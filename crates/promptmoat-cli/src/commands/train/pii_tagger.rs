//! `promptmoat train pii-tagger`

use std::{
    fmt::Write,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use promptmoat_train::tagger::{self, Options};

use super::{Format, print, print_json, write};

#[derive(clap::Args)]
pub struct Args {
    /// A folder of JSON Lines, one file a source, with `text`, `spans` and `labelled`
    #[arg(long, value_name = "DIR")]
    corpus: PathBuf,
    /// A folder of lists of names and street words
    #[arg(long, value_name = "DIR")]
    lexicons: PathBuf,
    /// A folder of JSON Lines with any ordinary `text`, to learn which words are common
    #[arg(long, value_name = "DIR")]
    prose: PathBuf,
    /// Where to write the model
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Measure on these sources of the corpus, and do not train on them
    #[arg(long, value_name = "SOURCE", value_delimiter = ',')]
    leave_out: Vec<String>,
    /// How many times to go through a sample of the data
    #[arg(long, default_value_t = 12, value_parser = clap::value_parser!(u16).range(1..))]
    passes: u16,
    /// How many texts to make from the built-in templates in each pass
    #[arg(long, value_name = "COUNT", default_value_t = 30_000)]
    generated: usize,
    /// The same data and seed give the same model
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// `json` prints the figures as one object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<()> {
    let Args { corpus, lexicons, prose, out, leave_out, passes, generated, seed, format } = args;
    let folder = out.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "cannot write {}: its folder does not exist", out.display());
    let trained =
        tagger::train(&Options { corpus, lexicons, prose, leave_out, passes: passes.into(), generated, seed })?;
    write(&out, &trained.file)?;
    if format == Format::Json {
        return print_json(
            &serde_json::json!({"model": "pii-tagger", "bytes": trained.file.len(), "validation": trained.scores}),
        );
    }
    let mut text = String::new();
    for score in &trained.scores {
        let precision = score.precision.map_or("not labelled".into(), |precision| format!("{precision:.3}"));
        let source = &score.source;
        let kind = score.kind.as_str();
        writeln!(
            text,
            "{source:16} {kind:12} {:6} spans  recall {:.3}  precision {precision}",
            score.spans, score.recall
        )?;
    }
    writeln!(text, "Wrote the pii-tagger to {} ({} bytes).", out.display(), trained.file.len())?;
    Ok(print(&text)?)
}
