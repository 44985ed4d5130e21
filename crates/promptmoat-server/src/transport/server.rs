//! A server's life: start, serve, drain.

use std::{net::SocketAddr, sync::Arc};

use axum::Router;
use tokio::net::TcpListener;

use super::{
    app::App,
    listener::{listen, serve},
    routes::{self, keyless_router},
    upstream::HttpJudgeClient,
};
use crate::{
    control::{admin::Admin, demo, http::BodyBudget, portal::Portal},
    domain::{
        clock::now_ms,
        config::Config,
        error::{Error, Result},
    },
    pipeline::Pipeline,
    store::{ServerLock, Store},
    workers::{Workers, http_client::http_client},
};

/// For the store, Redis, deliveries and files.
const SPARE_DESCRIPTORS: u64 = 256;

/// A server that has its store open and its address bound.
pub struct Server {
    app: Arc<App>,
    portal: Arc<Portal>,
    workers: Workers,
    listener: TcpListener,
    address: SocketAddr,
    presidio: Option<(TcpListener, Router)>,
    _lock: ServerLock,
    /// Deleted when it is dropped, so it comes last.
    demo_folder: Option<tempfile::TempDir>,
}

impl Server {
    /// Opens or makes the store, checks every setting and binds the address.
    pub async fn bind(config: Config) -> Result<Self> {
        // A stream takes two descriptors, and the usual soft limit is 1,024.
        let descriptors = 2 * u64::from(config.max_connections.get()) + SPARE_DESCRIPTORS;
        if let Err(error) = rlimit::increase_nofile_limit(descriptors) {
            tracing::warn!(%error, "cannot raise the limit on open files");
        }
        let cannot_listen = || Error::io(format!("listen on {}", config.listen));
        let listener = listen(&config.listen).await.map_err(cannot_listen())?;
        let address = listener.local_addr().map_err(cannot_listen())?;
        let store = Store::open_or_create(&config).await?;
        let is_alone = !store.may_be_served();
        let started_ms = now_ms();
        let lock = store.lock_as_server()?;
        let client = http_client()?;
        let bodies = BodyBudget::default();
        let judge_client = Box::new(HttpJudgeClient { client: client.clone(), bodies: bodies.clone() });
        let (pipeline, queues) = Pipeline::new(config, store, judge_client).await?;
        let workers = Workers::start(pipeline.clone(), queues, client.clone())?;
        let portal = Arc::new(Portal::new(pipeline.clone(), client.clone(), bodies.clone()));
        let app = Arc::new(App::new(pipeline, client, bodies));
        if is_alone {
            app.pipeline.audit.close_interrupted(&app.pipeline.store, started_ms).await?;
        } else {
            workers.close_abandoned_streams().await?;
        }
        if app.pipeline.store.keys().await?.is_empty() && !app.pipeline.config.is_demo {
            let place = match app.pipeline.config.database_url {
                Some(_) => "--database-url URL".into(),
                None => format!("--data-dir {}", app.pipeline.config.data_dir.display()),
            };
            tracing::info!("there are no API keys yet: run `promptmoat keys create {place} --name NAME`");
        }
        let presidio = bind_presidio(&app).await?;
        Ok(Self { app, portal, workers, listener, address, presidio, _lock: lock, demo_folder: None })
    }

    /// As [`Server::bind`], on a store of sample traffic that is deleted with the server. The configured store
    /// and Redis are not touched.
    pub async fn bind_demo(mut config: Config) -> Result<Self> {
        let folder =
            tempfile::TempDir::with_prefix("promptmoat-demo-").map_err(Error::io("make a temporary folder"))?;
        config.data_dir = folder.path().join("data");
        config.is_demo = true;
        config.database_url = None;
        config.redis_url = None;
        let mut server = Self::bind(config).await?;
        server.demo_folder = Some(folder);
        demo::fill(&server.app.pipeline, &server.workers.leases).await?;
        Ok(server)
    }

    /// The address that the server listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The address that serves Presidio's routes without a key, if one is configured.
    pub fn presidio_address(&self) -> Option<SocketAddr> {
        self.presidio.as_ref()?.0.local_addr().ok()
    }

    /// Makes the portal's account `admin` if the store has no admin, and gives its password, which cannot be read again.
    pub async fn create_first_account(&self) -> Result<Option<String>> {
        Admin::on_command_line(self.app.pipeline.store.clone()).accounts().create_first().await
    }

    /// Serves until `shutdown` resolves, then lets requests under way finish and commits their records.
    pub async fn run(self, shutdown: impl Future<Output = ()>) {
        let app = &self.app;
        tracing::info!(url = format!("http://{}", self.address), "listening");
        if let Some(address) = self.presidio_address() {
            tracing::info!(url = format!("http://{address}"), "serving Presidio's routes without a key");
        }
        let listeners =
            [(self.listener, routes::router(app.clone(), self.portal))].into_iter().chain(self.presidio).collect();
        tokio::select! {
            () = serve(listeners, app, shutdown) => {}
            () = self.workers.run() => {}
        }
        self.workers.shut_down().await;
        tracing::info!("stopped");
    }

    /// Serves until SIGTERM or Ctrl-C. SIGHUP reads the rules folder and the policies' models again.
    #[cfg(unix)]
    pub async fn run_until_signal(self) -> Result<()> {
        use tokio::signal::unix::{SignalKind, signal};

        let watch = |kind| signal(kind).map_err(Error::io("watch for signals"));
        let mut terminate = watch(SignalKind::terminate())?;
        let mut interrupt = watch(SignalKind::interrupt())?;
        let mut hang_up = watch(SignalKind::hangup())?;
        let app = self.app.clone();
        let reloads = async move {
            while hang_up.recv().await.is_some() {
                let config = app.pipeline.config.clone();
                match app.pipeline.tenants.swap_engine(move |engine| engine.with_rules_of(&config)).await {
                    Ok(()) => tracing::info!("reloaded the rules and models"),
                    Err(error) => tracing::error!(%error, "kept the rules and models as they were"),
                }
            }
        };
        self.run(async {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
                () = reloads => {}
            }
        })
        .await;
        Ok(())
    }

    /// Serves until Ctrl-C.
    #[cfg(not(unix))]
    pub async fn run_until_signal(self) -> Result<()> {
        self.run(async { drop(tokio::signal::ctrl_c().await) }).await;
        Ok(())
    }
}

async fn bind_presidio(app: &Arc<App>) -> Result<Option<(TcpListener, Router)>> {
    let Some(settings) = &app.pipeline.config.presidio else { return Ok(None) };
    let key = Admin::on_command_line(app.pipeline.store.clone()).keys().find(&settings.key).await;
    let key = key.map_err(|error| Error::Invalid(format!("in `presidio.key`: {error}")))?;
    let listener = listen(&settings.listen).await.map_err(Error::io(format!("listen on {}", settings.listen)))?;
    Ok(Some((listener, keyless_router(app.clone(), &key.id))))
}
