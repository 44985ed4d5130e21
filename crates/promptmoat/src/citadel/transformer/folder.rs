//! Finds and reads the files of a classifier's folder, as Hugging Face's exporters lay them out.

use std::{
    collections::BTreeMap,
    fmt::Display,
    fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

use serde::Deserialize;

use crate::{Error, Result, text_file};

pub struct Folder {
    pub model: PathBuf,
    pub tokenizer: PathBuf,
    pub config: PathBuf,
}

/// The files that a classifier was loaded from. It changes when one of them is replaced.
#[derive(PartialEq, Eq)]
pub struct Stamp([Option<(PathBuf, u64, Option<SystemTime>)>; 3]);

/// What is used of `config.json`.
#[derive(Default, Deserialize)]
pub struct Config {
    pub id2label: Option<BTreeMap<usize, String>>,
    pub max_position_embeddings: Option<usize>,
    problem_type: Option<String>,
    architectures: Option<Vec<String>>,
}

impl Config {
    /// A head that was added to a bare encoder may be of either kind, and only a sigmoid makes sense of both.
    pub fn has_independent_labels(&self) -> bool {
        match (&self.problem_type, self.architectures.as_deref()) {
            (Some(problem), _) => problem == "multi_label_classification",
            (None, Some([architecture, ..])) => !architecture.contains("Classifi"),
            (None, _) => false,
        }
    }
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let mut models = models_in(path)?;
        let nested = path.join("onnx");
        if models.is_empty() && nested.is_dir() {
            models = models_in(&nested)?;
        }
        let model = match (models.iter().find(|model| model.ends_with("model.onnx")), &models[..]) {
            (Some(model), _) | (None, [model]) => model.clone(),
            (None, []) => return Err(fault(path, "the folder has no .onnx file")),
            (None, _) => return Err(fault(path, "the folder has several .onnx files; name one of them model.onnx")),
        };
        let find = |name| Some(model.with_file_name(name)).filter(|file| file.exists()).unwrap_or(path.join(name));
        Ok(Self { tokenizer: find("tokenizer.json"), config: find("config.json"), model })
    }

    pub fn stamp(&self) -> Stamp {
        Stamp([&self.model, &self.tokenizer, &self.config].map(|file| {
            let metadata = file.metadata().ok()?;
            Some((file.canonicalize().ok()?, metadata.len(), metadata.modified().ok()))
        }))
    }

    pub fn read_config(&self) -> Result<Config> {
        // A dangling link is a config that was meant to be there, and labels must not be guessed in its place.
        if !self.config.exists() && !self.config.is_symlink() {
            return Ok(Config::default());
        }
        serde_json::from_str(&text_file::read(&self.config)?).map_err(|error| fault(&self.config, error))
    }

    /// Multilingual vocabularies are larger than `text_file::read` allows.
    pub fn read_tokenizer(&self) -> Result<String> {
        let bytes = fs::read(&self.tokenizer).map_err(Error::io(&self.tokenizer))?;
        let (encoding, mark) = text_file::marked_encoding(&bytes).unwrap_or((encoding_rs::UTF_8, 0));
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        text.map(String::from).ok_or_else(|| fault(&self.tokenizer, format!("it is not valid {}", encoding.name())))
    }
}

pub fn fault(file: &Path, cause: impl Display) -> Error {
    Error::Model(format!("{}: {cause}", file.display()))
}

fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut models = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
        let entry = entry.map_err(Error::io(folder))?;
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if !is_hidden && entry.path().extension().is_some_and(|extension| extension == "onnx") {
            models.push(entry.path());
        }
    }
    Ok(models)
}
