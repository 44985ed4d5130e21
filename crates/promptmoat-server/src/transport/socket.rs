//! A client's socket that gives up on a client who stops reading, and closes without losing the last answer.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
    time::{Instant, Sleep, sleep},
};

/// After the last answer, input is thrown away until the client pauses this long, or for `MAX_LINGER_DURATION` in all.
const LINGER_PAUSE: Duration = Duration::from_millis(250);
const MAX_LINGER_DURATION: Duration = Duration::from_secs(5);

pub(super) struct Socket {
    stream: TcpStream,
    timeout: Duration,
    stall: Option<Pin<Box<Sleep>>>,
    closed_at: Option<Instant>,
}

impl Socket {
    pub(super) fn new(stream: TcpStream, timeout: Duration) -> Self {
        // Without this, the small events of a stream wait for the client's acknowledgements.
        let _ = stream.set_nodelay(true);
        Self { stream, timeout, stall: None, closed_at: None }
    }

    /// Turns `poll` into an error once it has been pending for `timeout`.
    fn within<T>(
        &mut self,
        timeout: Duration,
        context: &mut Context<'_>,
        poll: Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        if poll.is_ready() {
            self.stall = None;
            return poll;
        }
        ready!(self.stall.get_or_insert_with(|| Box::pin(sleep(timeout))).as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let socket = self.get_mut();
        let written = Pin::new(&mut socket.stream).poll_write_vectored(context, slices);
        socket.within(socket.timeout, context, written)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    /// Closing with input unread resets the connection, and a client that is still sending a body that was refused
    /// would see the reset in place of the 413.
    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let socket = self.get_mut();
        if socket.closed_at.is_none() {
            ready!(Pin::new(&mut socket.stream).poll_shutdown(context))?;
        }
        let closed_at = *socket.closed_at.get_or_insert_with(Instant::now);
        let mut scrap = [0; 16 << 10];
        while closed_at.elapsed() < MAX_LINGER_DURATION {
            let mut buffer = ReadBuf::new(&mut scrap);
            let read = Pin::new(&mut socket.stream).poll_read(context, &mut buffer);
            if ready!(socket.within(LINGER_PAUSE, context, read)).is_err() || buffer.filled().is_empty() {
                break;
            }
        }
        Poll::Ready(Ok(()))
    }
}
