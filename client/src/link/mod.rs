//! The viewer's end of the network: it keeps a replica current, fetches what that names, and reconnects by itself.

mod address;
mod admin;
mod assets;
mod cache;
mod stream;

pub use address::{Server, printable};
pub use admin::{Admin, Order};

use crate::world::World;
use assets::Assets;
use squall_protocol::Replica;
use squall_protocol::message::{Focus, Tread, ViewerMessage};
use std::time::Instant;
use tokio::sync::{mpsc, watch};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Status {
    #[default]
    Connecting,
    Live,
    /// With what went wrong, and what to do about it.
    Reconnecting(String),
}

/// What the stream has brought so far.
#[derive(Default)]
struct News {
    status: Status,
    /// The last that was complete; it outlives its connection.
    replica: Option<Replica>,
    stream_bytes: u64,
}

pub struct Link {
    pub server: Server,
    started: Instant,
    news: watch::Receiver<News>,
    camera: watch::Sender<Focus>,
    outbox: mpsc::Sender<ViewerMessage>,
    assets: Assets,
}

impl Link {
    /// Starts to connect, and goes on doing so until it is dropped.
    pub fn open(server: Server, camera: Focus) -> anyhow::Result<Self> {
        let (reporter, news) = watch::channel(News::default());
        let (outbox, queued) = mpsc::channel(16);
        let camera = watch::Sender::new(camera);
        let started = Instant::now();
        let connection =
            stream::Connection { server: server.clone(), started, reporter, camera: camera.subscribe(), queued };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        std::thread::Builder::new().name("link".into()).spawn(move || runtime.block_on(connection.keep_up()))?;
        Ok(Self { assets: Assets::new(server.clone())?, server, started, news, camera, outbox })
    }

    /// The clock by which the replica is read.
    pub fn local_s(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn status(&self) -> Status {
        self.news.borrow().status.clone()
    }

    pub fn stream_bytes(&self) -> u64 {
        self.news.borrow().stream_bytes
    }

    pub fn replica(&self) -> Option<Replica> {
        self.news.borrow().replica.clone()
    }

    /// The world, once its land has come, and whether every model has too.
    pub fn world(&self) -> Option<(World, bool)> {
        self.assets.gather(self.replica()?)
    }

    /// How much of the asset that is being fetched has come, or why it has not.
    pub fn progress(&self) -> Result<f32, String> {
        self.assets.progress()
    }

    /// Asks for the ground round a place, if it is more than `slack_m` from the last.
    pub fn look_from(&self, focus: Focus, slack_m: f32) {
        self.camera.send_if_modified(|last| {
            let has_moved = (last.x - focus.x).hypot(last.z - focus.z) > slack_m;
            if has_moved {
                *last = focus;
            }
            has_moved
        });
    }

    pub fn tread(&self, tread: Tread) {
        // A track that cannot be sent now is not worth sending later.
        let _ = self.outbox.try_send(ViewerMessage::Tread(tread));
    }
}
