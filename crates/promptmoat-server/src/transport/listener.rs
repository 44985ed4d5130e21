//! Accepts connections up to a limit, and drains them at shutdown.

use std::{future::poll_fn, io, net::SocketAddr, pin::pin, sync::Arc, task::Poll, time::Duration};

use axum::Router;
use hyper::{server::conn::http1, service::Service};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpSocket, TcpStream},
    task::JoinSet,
    time::sleep,
};

use super::{
    app::{App, Phase},
    azure,
    socket::Socket,
};
use crate::control::http::Peer;

/// The time that streams get to send their closing error once the drain's time is up.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

pub(crate) async fn listen(address: &str) -> io::Result<TcpListener> {
    let address = tokio::net::lookup_host(address).await?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this would let two servers share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    // The default queue of 128 drops connections when many streams start at once.
    socket.listen(4096)
}

/// Serves each listener's routes until `shutdown`, and returns once every connection has ended.
pub(crate) async fn serve(
    mut listeners: Vec<(TcpListener, Router)>,
    app: &Arc<App>,
    shutdown: impl Future<Output = ()>,
) {
    let mut shutdown = pin!(shutdown);
    let mut connections = JoinSet::new();
    loop {
        let has_room = connections.len() < app.pipeline.config.max_connections.get().into();
        tokio::select! {
            () = &mut shutdown => break,
            Some(_) = connections.join_next() => {}
            (accepted, router) = accept(&mut listeners), if has_room => match accepted {
                Ok((stream, peer)) => drop(connections.spawn(serve_connection(stream, peer, router, app.clone()))),
                Err(error) => {
                    // Most often the process is out of file descriptors, and an immediate retry would spin.
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            },
        }
    }
    drop(listeners);
    tracing::info!(connections = connections.len(), "draining");
    for (phase, timeout) in [(Phase::Draining, app.pipeline.config.timeouts.drain), (Phase::Stopping, CLOSE_TIMEOUT)] {
        app.phase.send_replace(phase);
        let _ = tokio::time::timeout(timeout, async { while connections.join_next().await.is_some() {} }).await;
    }
    connections.shutdown().await;
}

async fn accept(listeners: &mut [(TcpListener, Router)]) -> (io::Result<(TcpStream, SocketAddr)>, Router) {
    // They take turns to go first, so that a busy one cannot starve another.
    listeners.reverse();
    poll_fn(|context| {
        let accepted = |(listener, router): &(TcpListener, Router)| {
            listener.poll_accept(context).map(|accepted| (accepted, router.clone()))
        };
        listeners.iter().map(accepted).find(Poll::is_ready).unwrap_or(Poll::Pending)
    })
    .await
}

async fn serve_connection(stream: TcpStream, peer: SocketAddr, router: Router, app: Arc<App>) {
    let _counted = app.pipeline.metrics.connections.hold();
    let timeout = app.pipeline.config.timeouts.client;
    let routes = TowerToHyperService::new(router);
    let service = hyper::service::service_fn(|mut request| {
        request.extensions_mut().insert(Peer(peer.ip().to_canonical()));
        azure::map_path(&mut request);
        routes.call(request)
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(timeout).max_buf_size(64 << 10);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(Socket::new(stream, timeout)), service));
    // An error here is a client that left or spoke bad HTTP, which is not the server's to report.
    tokio::select! {
        biased;
        _ = &mut connection => return,
        () = app.reached(Phase::Draining) => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}
