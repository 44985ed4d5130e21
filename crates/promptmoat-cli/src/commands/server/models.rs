//! `promptmoat models`

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use promptmoat_server::{Admin, Comparison, Figures, Model, ModelKind, ModelStatus};
use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::Location;
use crate::{
    commands::{Format, print, print_json},
    input::read_text,
};

const FIGURES: &str = "ACCURACY  PRECISION  RECALL     F1";

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
    #[arg(long, global = true, value_enum, default_value_t)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List every version, with its figures on the built-in regression set
    List,
    /// Make a file from `promptmoat train` the challenger of its kind
    Register {
        file: PathBuf,
        /// The files that it was trained on, whose hash is recorded
        #[arg(long, value_name = "FILE", num_args = 1..)]
        data: Vec<PathBuf>,
        /// What `promptmoat train --format json` printed
        #[arg(long, value_name = "FILE")]
        metrics: Option<PathBuf>,
    },
    /// Measure a version and the champion on the same rows, and say whether to promote it
    Compare(Version),
    /// Make a version the champion, in running servers too
    Promote(Version),
    /// Restore the version that the champion replaced
    Rollback(Kind),
    /// Write a version's file, for `score --model` or a policy's `citadel.model`
    Export {
        #[command(flatten)]
        of: Kind,
        /// [default: the champion]
        version: Option<i64>,
        #[arg(long, short, value_name = "FILE")]
        out: PathBuf,
    },
}

#[derive(clap::Args)]
struct Kind {
    /// injection, pii, prompt-anomaly or response-anomaly, or the model's full name
    #[arg(default_value = "injection")]
    kind: ModelKind,
}

#[derive(clap::Args)]
struct Version {
    #[command(flatten)]
    of: Kind,
    /// [default: the challenger]
    version: Option<i64>,
}

pub async fn run(args: Args) -> Result<()> {
    let config = args.location.config()?;
    let format = args.format;
    let admin = Admin::open(&config).await?;
    let promoted = |model: Model| show(format, &model, format!("{} is now the champion.\n", model.name()));
    match args.command {
        Command::List => {
            let models = admin.models().list().await?;
            let heading = format!(
                "{:22}  VERSION  {:11}  {FIGURES}  {:10}  {:8}  PROMOTED BY",
                "KIND", "STATUS", "ADDED", "DATA"
            );
            show(format, &models, format!("{heading}\n{}", models.iter().map(row).collect::<String>()))
        }
        Command::Register { file, data, metrics } => {
            let bytes = fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
            let data_sha256 = hash_of(&data)?;
            let metrics = metrics.as_deref().map(read_metrics).transpose()?;
            let model = admin.models().register(bytes, data_sha256, metrics).await;
            let model = model.with_context(|| format!("cannot register {}", file.display()))?;
            show(format, &model, format!("Registered {}, as the challenger.\n", model.name()))
        }
        Command::Compare(Version { of, version }) => {
            let comparison = admin.models().compare(&config, of.kind, version).await?;
            show(format, &comparison, report(&comparison))
        }
        Command::Promote(Version { of, version }) => promoted(admin.models().promote(of.kind, version).await?),
        Command::Rollback(of) => promoted(admin.models().roll_back(of.kind).await?),
        Command::Export { of, version, out } => {
            let serves = |model: &Model| model.kind == of.kind && model.status == ModelStatus::Champion;
            let version = version.or(admin.models().list().await?.into_iter().find(serves).map(|model| model.version));
            let model = admin.models().find(of.kind, version).await?;
            fs::write(&out, admin.models().file(&model).await?)
                .with_context(|| format!("cannot write {}", out.display()))?;
            show(format, &model, format!("Wrote {} to {}.\n", model.name(), out.display()))
        }
    }
}

fn show(format: Format, value: &impl Serialize, text: String) -> Result<()> {
    match format {
        Format::Json => print_json(value),
        Format::Text => Ok(print(&text)?),
    }
}

/// The SHA-256 of the files' bytes, one after another.
fn hash_of(files: &[PathBuf]) -> Result<Option<String>> {
    let mut hash = Sha256::new();
    for path in files {
        let copied = File::open(path).and_then(|mut file| io::copy(&mut file, &mut hash));
        copied.with_context(|| format!("cannot read {}", path.display()))?;
    }
    Ok((!files.is_empty()).then(|| format!("{:x}", hash.finalize())))
}

fn read_metrics(path: &Path) -> Result<Value> {
    let mut printed: Value = serde_json::from_str(&read_text(path)?).unwrap_or_default();
    ensure!(printed.is_object(), "{} is not a JSON object, as `promptmoat train --format json` prints", path.display());
    Ok(printed.get_mut("validation").filter(|figures| figures.is_object()).map(Value::take).unwrap_or(printed))
}

fn row(model: &Model) -> String {
    let created = model.created();
    format!(
        "{:22}  {:7}  {:11}  {}  {:10.10}  {:8.8}  {}\n",
        model.kind.as_str(),
        model.version,
        model.status.as_str(),
        columns(model.metrics.regression),
        if model.version == 0 { "built in" } else { &created },
        model.data_sha256.as_deref().unwrap_or("-"),
        model.promoted_by.as_deref().unwrap_or("-"),
    )
}

fn report(comparison: &Comparison) -> String {
    let Comparison { champion, challenger, shadow, .. } = comparison;
    let mut lines =
        vec![format!("{}: version {challenger} beside the champion, version {champion}", comparison.kind.as_str())];
    for set in &comparison.sets {
        lines
            .push(format!("\nOn the {}: {} rows, {} to detect\n{:12}{FIGURES}", set.name, set.rows, set.positives, ""));
        lines.push(format!(
            "champion    {}\nchallenger  {}",
            columns(set.figures.champion),
            columns(set.figures.challenger)
        ));
    }
    lines.push(format!(
        "\nOn all rows, by threshold\n{:7}{:38}challenger\n{:7}{FIGURES}    {FIGURES}",
        "", "champion", ""
    ));
    lines.extend(comparison.sweep.iter().map(|point| {
        format!("{:<7.1}{}    {}", point.threshold, columns(point.figures.champion), columns(point.figures.challenger))
    }));
    if shadow.texts > 0 {
        let texts = shadow.texts;
        let cleared = shadow.cleared;
        let added = shadow.added;
        lines.push(format!(
            "\nLive texts judged in shadow: {texts}. Threats that it would pass: {cleared}; add: {added}."
        ));
    }
    format!("{}\n\n{}\n", lines.join("\n"), comparison.recommendation)
}

/// Lined up under [`FIGURES`].
fn columns(figures: Figures) -> String {
    let [accuracy, precision, recall, f1] = [figures.accuracy, figures.precision, figures.recall, figures.f1]
        .map(|figure| figure.map_or("-".into(), |figure| format!("{figure:.3}")));
    format!("{accuracy:>8}  {precision:>9}  {recall:>6}  {f1:>5}")
}
