//! Scores a log from a checkpoint: once, or for as long as the process runs.

use std::{fs::File, io::Read, path::Path, thread, time::Duration};

use anyhow::{Context, Result, ensure};
use promptmoat::internal::governance::{Checkpoint, Tail};
use promptmoat_wire::logs::Event;

use super::{
    Job,
    output::{Batch, Output},
};
use crate::{commands::warn, input};

const POLL: Duration = Duration::from_millis(200);
const SAMPLE_BYTES: u64 = 64 << 10;

/// The checkpoint moves only after delivery, so a crash may repeat a batch but never loses one.
pub fn run(log: &Path, checkpoint: &Path, waits: bool, job: &Job, output: &mut Output) -> Result<()> {
    ensure!(log != "-", "a checkpoint needs a file; stdin is scored as it arrives without --follow");
    if log.exists() || !waits {
        check_format(log).with_context(|| format!("cannot follow {}", log.display()))?;
    } else {
        warn(&format!("waiting for {} to appear", log.display()));
    }
    let mut tail = Tail::new(log, Checkpoint::load(checkpoint)?);
    let save = |tail: &Tail| {
        let advice = || format!("cannot write {}; choose another place with --checkpoint", checkpoint.display());
        tail.checkpoint().save(checkpoint).with_context(advice)
    };
    save(&tail)?;
    loop {
        let lines = tail.read()?;
        if lines.is_empty() {
            if !waits {
                return Ok(());
            }
            output.conclude();
            thread::sleep(POLL);
            continue;
        }
        let mut batch = Batch::default();
        for line in lines {
            let place = |cause: &str| format!("line {}: {cause}", line.number);
            let text =
                line.bytes.map_err(place).and_then(|bytes| input::decode(bytes).map_err(|why| place(&why.to_string())));
            match text.and_then(|text| Event::from_line(&text, &job.named).map_err(|error| place(&error.to_string()))) {
                Ok(event) => job.score(event, place, &mut batch),
                Err(cause) => batch.add_unread(cause),
            }
        }
        output.deliver(batch)?;
        save(&tail)?;
    }
}

/// Refuses a file of which every line would fail.
fn check_format(log: &Path) -> Result<()> {
    ensure!(log.metadata()?.is_file(), "it is not a regular file");
    let mut sample = Vec::new();
    File::open(log)?.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    let sample = String::from_utf8_lossy(&sample);
    let mut lines =
        sample.lines().map(|line| line.trim_matches(['\u{feff}', '\0', ' ', '\t'])).filter(|line| !line.is_empty());
    let opens_event = |line: &str| line.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    ensure!(
        lines.clone().next().is_none() || sample == "{" || lines.any(opens_event),
        "only JSON Lines in UTF-8 can be read from a checkpoint; score CSV, gzip and other files whole"
    );
    Ok(())
}
