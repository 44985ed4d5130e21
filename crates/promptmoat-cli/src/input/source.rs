//! Opens a file or stdin, and undoes gzip, UTF-16 and the byte-order mark.

use std::{
    fs::File,
    io::{self, Cursor, IsTerminal, Read},
    path::Path,
};

use anyhow::{Result, bail};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use promptmoat::internal::text_file::marked_encoding;

pub type Bytes = Box<dyn Read + Send>;

/// Files that would otherwise be scanned as noise, and found clean.
const NOT_TEXT: [(&[u8], &str); 11] = [
    (b"PK\x03\x04", "it is a spreadsheet, document or zip archive; save it as CSV or text"),
    (b"\xd0\xcf\x11\xe0", "it is an Office file; save it as CSV or text"),
    (b"PAR1\x15", "it is Parquet; export it as JSON Lines"),
    (b"%PDF-", "it is a PDF; extract its text first"),
    (b"\x89PNG", "it is an image, not text"),
    (b"\xff\xd8\xff", "it is an image, not text"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; unpack it first"),
    (b"\xfd7zXZ", "it is compressed with xz; unpack it first"),
    (b"\x1f\x8b", "it is compressed with gzip twice; unpack it first"),
    (b"\xff\xfe\0\0", "it is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "it is UTF-32; save it as UTF-8"),
];

pub struct Source {
    /// UTF-8, or a code page that only its invalid bytes will show.
    pub bytes: Bytes,
    pub progress: ProgressBar,
}

impl Source {
    pub fn open(path: &Path, show_progress: bool) -> Result<Self> {
        let (raw, length): (Bytes, _) = if is_stdin(path) {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(path)?;
            let length = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
            (Box::new(file), length)
        };
        let typed = is_stdin(path) && io::stdin().is_terminal();
        let progress = if show_progress && !typed { progress_bar(length)? } else { ProgressBar::hidden() };
        Ok(Self { bytes: unwrap(Box::new(progress.wrap_read(raw)))?, progress })
    }
}

pub fn cannot_read(path: &Path) -> String {
    if is_stdin(path) { "cannot read stdin".into() } else { format!("cannot read {}", path.display()) }
}

pub fn unwrap(mut bytes: Bytes) -> Result<Bytes> {
    let mut start = read_start(&mut bytes)?;
    if start.starts_with(b"\x1f\x8b") {
        bytes = Box::new(Gzip(MultiGzDecoder::new(Cursor::new(start).chain(bytes))));
        start = read_start(&mut bytes)?;
    }
    if let Some((_, cause)) = NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)) {
        bail!(*cause);
    }
    let (encoding, mark) = marked_encoding(&start).unwrap_or((encoding_rs::UTF_8, 0));
    let bytes = Cursor::new(start.split_off(mark)).chain(bytes);
    if encoding == encoding_rs::UTF_8 {
        return Ok(Box::new(bytes));
    }
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes)))
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Waits only for the few bytes of a signature, so that a slow writer's first row is not held up.
fn read_start(bytes: &mut Bytes) -> io::Result<Vec<u8>> {
    let mut start = vec![0; 512];
    let mut length = 0;
    while length < 8 {
        match bytes.read(&mut start[length..])? {
            0 => break,
            count => length += count,
        }
    }
    start.truncate(length);
    Ok(start)
}

/// Draws on stderr, and only if that is a terminal.
fn progress_bar(length: Option<u64>) -> Result<ProgressBar> {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left"),
        None => (ProgressBar::no_length(), "{bytes}, {bytes_per_sec}"),
    };
    Ok(bar.with_style(ProgressStyle::with_template(template)?).with_finish(ProgressFinish::AndClear))
}

/// Says that gzip is the cause, which the decoder's own errors leave out.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |cause: io::Error| format!("the gzip data is damaged or cut short ({cause})");
        self.0.read(buffer).map_err(|cause| io::Error::new(cause.kind(), explain(cause)))
    }
}
