//! JSON Lines in a file of the export folder.

use std::{
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use super::post::Failure;
use crate::{
    domain::{
        destination::Message,
        error::{Error, Result},
    },
    store::{private_file, private_folder},
};

const MAX_NAME_BYTES: usize = 100;

/// Only a name is taken, so that whoever may add a destination cannot write elsewhere on the server.
pub(super) fn check_name(name: &str) -> Result<()> {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    if name.len() <= MAX_NAME_BYTES && name.ends_with(".jsonl") && !name.starts_with('.') && name.chars().all(is_plain)
    {
        return Ok(());
    }
    Err(Error::Invalid("give a file name such as audit.jsonl; its folder is the configuration's `export_dir`".into()))
}

pub(super) async fn send(folder: PathBuf, name: String, messages: &[Message]) -> Result<(), Failure> {
    let lines: String = messages.iter().map(|message| message.json() + "\n").collect();
    let written = tokio::task::spawn_blocking(move || {
        private_folder(&folder)?;
        append(&folder.join(name), &lines)
    });
    match written.await {
        Ok(outcome) => outcome.map_err(|error| Failure::permanent(error.to_string())),
        Err(_) => Err(Failure::transient("the write did not finish")),
    }
}

/// The file is opened for each batch, so it can be rotated by renaming it.
fn append(path: &Path, lines: &str) -> Result<()> {
    let mut file = private_file(path)?;
    let mut write = || -> io::Result<()> {
        // A crash or a full disk may have left half a line, which must not spoil the next.
        let mut last = [b'\n'];
        if file.metadata()?.len() > 0 {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }
        if last != [b'\n'] {
            file.write_all(b"\n")?;
        }
        file.write_all(lines.as_bytes())?;
        file.sync_data()
    };
    write().map_err(Error::io(format!("write {}", path.display())))
}
