//! Exports the audit log.

use std::io::Write;

use crate::{
    domain::{
        error::{Error, Result},
        event::Event,
    },
    store::Store,
};

/// The audit log.
pub struct Audit<'a> {
    pub(super) store: &'a Store,
}

impl Audit<'_> {
    /// Writes the events after the cursor `after` as JSON Lines, and then the streams that are still open.
    pub async fn export(&self, mut after: i64, out: &mut impl Write) -> Result<()> {
        // Read first, so that a stream that ends meanwhile is in one list or both, never in neither.
        let mut open = self.store.open_events(i64::MAX).await?;
        loop {
            let page = self.store.events_after(after, 1000).await?;
            let Some(&(last, _)) = page.last() else { break };
            for (cursor, event) in &page {
                if event.streamed {
                    open.retain(|stream| stream.request_id != event.request_id);
                }
                write_event(out, Some(*cursor), event)?;
            }
            after = last;
        }
        open.iter().try_for_each(|event| write_event(out, None, event))?;
        out.flush().map_err(Error::io("write the export"))
    }
}

fn write_event(out: &mut impl Write, cursor: Option<i64>, event: &Event) -> Result<()> {
    let written = serde_json::to_writer(&mut *out, &event.exported(cursor)).map_err(std::io::Error::from);
    written.and_then(|()| writeln!(out)).map_err(Error::io("write the export"))
}
