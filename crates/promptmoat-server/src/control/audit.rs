//! Exports the audit log.

use std::io::Write;

use serde::Serialize;
use serde_json::json;

use crate::{
    domain::error::{Error, Result},
    store::Store,
};

const PAGE_SIZE: i64 = 1000;

/// The audit log.
pub struct Audit<'a> {
    pub(super) store: &'a Store,
}

impl Audit<'_> {
    /// Writes the events after the cursor `after` as JSON Lines, then the records that were set aside, and then the
    /// streams that are still open.
    pub async fn export(&self, mut after: i64, out: &mut impl Write) -> Result<()> {
        // Read first, so that a stream that ends meanwhile is in one list or both, never in neither.
        let mut open = self.store.open_events(i64::MAX).await?;
        loop {
            let page = self.store.events_after(after, PAGE_SIZE).await?;
            let Some(&(last, _)) = page.last() else { break };
            for (cursor, event) in &page {
                if event.streamed {
                    open.retain(|stream| stream.request_id != event.request_id);
                }
                write_line(out, &event.exported(Some(*cursor)))?;
            }
            after = last;
        }
        self.export_rejected(out).await?;
        open.iter().try_for_each(|event| write_line(out, &event.exported(None)))?;
        out.flush().map_err(Error::io("write the export"))
    }

    async fn export_rejected(&self, out: &mut impl Write) -> Result<()> {
        let mut after = String::new();
        loop {
            let page = self.store.rejected_events(&after).await?;
            let Some(last) = page.last() else { return Ok(()) };
            after.clone_from(&last.request_id);
            for event in &page {
                let mut line = json!(event.exported(None));
                line["set_aside"] = true.into();
                write_line(out, &line)?;
            }
        }
    }
}

fn write_line(out: &mut impl Write, line: &impl Serialize) -> Result<()> {
    let written = serde_json::to_writer(&mut *out, line).map_err(std::io::Error::from);
    written.and_then(|()| writeln!(out)).map_err(Error::io("write the export"))
}
