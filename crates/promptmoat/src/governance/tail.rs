//! Reads the lines that are added to a log, across restarts and rotations.
//!
//! A checkpoint knows its file by content, not by name or inode. So it also finds the file under its rotated name,
//! whether it was renamed or copied and truncated, and the lines that were not yet read are not lost.

use std::{
    fs::{self, File},
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

const FORMAT: u32 = 1;
/// This much of the start of a file, and of what precedes the offset, tells it from others.
const FINGERPRINT_BYTES: u64 = 1024;
const BATCH_BYTES: u64 = 256 << 10;
const MAX_LINE_BYTES: u64 = 64 << 20;

/// How far a log has been read. It holds nothing of the log but a hash.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    version: u32,
    offset: u64,
    line: u64,
    fingerprint: String,
}

/// A line that is not blank, without its ending.
pub struct Line {
    /// Counts from 1 in its file.
    pub number: u64,
    /// The error says why the line cannot be used.
    pub bytes: Result<Vec<u8>, &'static str>,
}

/// A log of lines, and the place up to which it has been read.
pub struct Tail {
    path: PathBuf,
    /// Held between reads, so that a file that is moved away or deleted can be read to its end.
    file: Option<File>,
    checkpoint: Checkpoint,
}

impl Default for Checkpoint {
    fn default() -> Self {
        Self { version: FORMAT, offset: 0, line: 0, fingerprint: String::new() }
    }
}

impl Checkpoint {
    /// Without a file, the log is read from its start.
    pub fn load(path: &Path) -> Result<Self> {
        let refuse = |cause: &str| Error::io(path)(io::Error::other(cause));
        let checkpoint: Self = match fs::read(path) {
            Ok(bytes) => serde_json::from_slice(&bytes)
                .map_err(|_| refuse("it is not a checkpoint; delete it to read the log from its start"))?,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Self::default(),
            Err(cause) => return Err(Error::io(path)(cause)),
        };
        if checkpoint.version > FORMAT { Err(refuse("a newer promptmoat wrote it; upgrade")) } else { Ok(checkpoint) }
    }

    /// Replaces the file in one step, so that a crash leaves the old checkpoint or the new.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let draft = path.with_added_extension("tmp");
        let mut file = File::create(&draft)?;
        file.write_all(&serde_json::to_vec(self)?)?;
        file.sync_data()?;
        fs::rename(draft, path)
    }

    fn fits(&self, file: &File) -> io::Result<bool> {
        Ok(self.offset == 0
            || (file.metadata()?.len() >= self.offset && fingerprint(file, self.offset)? == self.fingerprint))
    }
}

impl Tail {
    /// The file need not be there yet.
    pub fn new(path: impl Into<PathBuf>, checkpoint: Checkpoint) -> Self {
        Self { path: path.into(), file: None, checkpoint }
    }

    /// The next whole lines, or none if there are no more for now. It does not wait.
    pub fn read(&mut self) -> Result<Vec<Line>> {
        self.read_batch().map_err(Error::io(&self.path))
    }

    /// The place after the last lines read. Store it once they have been delivered.
    pub fn checkpoint(&self) -> &Checkpoint {
        &self.checkpoint
    }

    fn read_batch(&mut self) -> io::Result<Vec<Line>> {
        loop {
            let Some(file) = self.locate()? else { return Ok(Vec::new()) };
            // Looked for first, so that what was written just before the rotation is read below.
            let next = self.successor(&file)?;
            let lines = self.lines(&file, next.is_some())?;
            match next {
                Some(next) if lines.is_empty() => (self.file, self.checkpoint) = (Some(next), Checkpoint::default()),
                _ => {
                    self.file = Some(file);
                    return Ok(lines);
                }
            }
        }
    }

    /// The file that the checkpoint is in. If that is gone, the log starts again.
    fn locate(&mut self) -> io::Result<Option<File>> {
        let current = open(&self.path)?;
        let held = self.file.take();
        for file in held.iter().chain(&current) {
            if self.checkpoint.fits(file)? {
                return file.try_clone().map(Some);
            }
        }
        for file in self.rotated() {
            if self.checkpoint.fits(&file)? {
                return Ok(Some(file));
            }
        }
        if current.is_some() {
            self.checkpoint = Checkpoint::default();
        }
        Ok(current)
    }

    /// The file that the writer went on to, if it has left this one.
    fn successor(&self, file: &File) -> io::Result<Option<File>> {
        // After a rename, the writer adds to the old file until it is told to open the new one.
        let Some(current) = open(&self.path)?.filter(|current| !is_empty(current)) else { return Ok(None) };
        if is_same(file, &current)? {
            return Ok(None);
        }
        let left_at = file.metadata()?.modified()?;
        for later in self.rotated() {
            if later.metadata()?.modified()? > left_at && !is_same(file, &later)? && !is_same(&current, &later)? {
                return Ok(Some(later));
            }
        }
        Ok(Some(current))
    }

    /// The log's uncompressed rotations in its folder, the oldest first.
    fn rotated(&self) -> impl Iterator<Item = File> + use<> {
        let folder = self.path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut rotations: Vec<_> = entries
            .filter(|entry| is_rotation(&entry.file_name().to_string_lossy(), &self.path))
            .filter_map(|entry| {
                Some((entry.metadata().ok().filter(fs::Metadata::is_file)?.modified().ok()?, entry.path()))
            })
            .collect();
        rotations.sort();
        rotations.into_iter().filter_map(|(_, path)| File::open(path).ok())
    }

    /// A last line without an ending may be half written, so it counts only in a file that `is_finished`.
    fn lines(&mut self, file: &File, is_finished: bool) -> io::Result<Vec<Line>> {
        let Checkpoint { offset: start, mut line, .. } = self.checkpoint;
        let mut reader = BufReader::new(file);
        let mut lines = Vec::new();
        let mut offset = start;
        reader.seek(SeekFrom::Start(start))?;
        while lines.is_empty() || offset - start < BATCH_BYTES {
            let mut bytes = Vec::new();
            let mut length = 0;
            while length == 0 || (bytes.len() as u64 == MAX_LINE_BYTES && !bytes.ends_with(b"\n")) {
                bytes.clear();
                match (&mut reader).take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes)? {
                    0 => break,
                    count => length += count as u64,
                }
            }
            if length == 0 || !(is_finished || bytes.ends_with(b"\n")) {
                break;
            }
            (offset, line) = (offset + length, line.saturating_add(1));
            // A writer that keeps its place in a truncated file leaves a hole of zeros before its next line.
            let text = bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..].trim_ascii();
            if length > MAX_LINE_BYTES {
                lines.push(Line { number: line, bytes: Err("the row is larger than the limit of 64 MiB") });
            } else if !text.is_empty() {
                lines.push(Line { number: line, bytes: Ok(text.to_vec()) });
            }
        }
        if offset > start {
            self.checkpoint = Checkpoint { version: FORMAT, offset, line, fingerprint: fingerprint(file, offset)? };
        }
        Ok(lines)
    }
}

fn open(path: &Path) -> io::Result<Option<File>> {
    match fs::metadata(path) {
        Ok(about) if about.is_file() => File::open(path).map(Some),
        Ok(_) => Err(io::Error::other("only a regular file can be followed")),
        Err(cause) => Err(cause),
    }
    .or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(None) } else { Err(cause) })
}

fn is_empty(file: &File) -> bool {
    file.metadata().is_ok_and(|about| about.len() == 0)
}

fn fingerprint(mut file: &File, offset: u64) -> io::Result<String> {
    let length = offset.min(FINGERPRINT_BYTES);
    let mut bytes = Vec::new();
    for start in [0, offset - length] {
        file.seek(SeekFrom::Start(start))?;
        file.take(length).read_to_end(&mut bytes)?;
    }
    Ok(hex::encode(Sha256::digest(bytes)))
}

#[cfg(unix)]
fn is_same(a: &File, b: &File) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let a = a.metadata()?;
    let b = b.metadata()?;
    Ok((a.dev(), a.ino()) == (b.dev(), b.ino()))
}

#[cfg(not(unix))]
fn is_same(a: &File, b: &File) -> io::Result<bool> {
    let length = a.metadata()?.len().min(b.metadata()?.len());
    Ok(length > 0 && fingerprint(a, length)? == fingerprint(b, length)?)
}

/// Whether `name` is the log's with a number or a date: `app.log.1`, `app.log-20260131` or `app.2026-01-31.log`.
fn is_rotation(name: &str, log: &Path) -> bool {
    let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    let is_stamp = |stamp: &str| {
        stamp.starts_with(['.', '-', '_'])
            && stamp.contains(|letter: char| letter.is_ascii_digit())
            && stamp.chars().all(|letter| letter.is_ascii_digit() || ".-_T".contains(letter))
    };
    // `app-1.log` is not counted, as it is more likely another worker's log than a rotation.
    let is_inner_stamp = |stamp: &str| is_stamp(stamp) && (stamp.starts_with('.') || stamp.len() > 8);
    let inner = name.strip_prefix(&part(log.file_stem())).and_then(|rest| rest.strip_suffix(&part(log.extension())));
    name.strip_prefix(&part(log.file_name())).is_some_and(is_stamp) || inner.is_some_and(is_inner_stamp)
}
