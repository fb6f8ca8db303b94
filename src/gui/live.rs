//! The session that is open: the server, and a thread and a window for each client.

use super::app::Remote;
use super::client::ClientWindow;
use super::placement::{client_place, with_title_bar};
use crate::net::{ClientHandle, Hub};
use crate::store::{SessionFile, Window, Windows};
use crate::sync::{Client, Session};
use crate::ttf::{ClientId, Version};
use egui::{Context, Rect, ViewportId, vec2};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::sync::Arc;

pub struct Seat {
    pub handle: Arc<ClientHandle>,
    pub window: Arc<Mutex<ClientWindow>>,
}

pub struct Live {
    pub hub: Arc<Hub>,
    pub seats: BTreeMap<ClientId, Seat>,
    remote: Remote,
}

/// A way to copy the session as it stands, from any thread.
pub struct Camera {
    hub: Arc<Hub>,
    handles: Vec<Arc<ClientHandle>>,
    pub windows: Windows,
}

/// Differs between any two states of a session that are worth saving apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint(u64);

impl Live {
    pub fn start(session: Session, mut windows: Windows, remote: Remote) -> io::Result<Self> {
        let ctx = remote.ctx.clone();
        let hub = Hub::new(session.server, move || ctx.request_repaint_of(ViewportId::ROOT));
        let mut live = Self { hub, seats: BTreeMap::new(), remote };
        for (id, client) in session.clients {
            live.seat(client, windows.remove(&id))?;
        }
        Ok(live)
    }

    pub fn add_client(&mut self) -> io::Result<ClientId> {
        let client = self.hub.server().join();
        let id = client.id();
        self.seat(client, None).map(|()| id)
    }

    fn seat(&mut self, client: Client, saved: Option<Window>) -> io::Result<()> {
        let (ctx, id) = (&self.remote.ctx, client.id());
        let mut settings = saved.unwrap_or_else(|| ClientWindow::settings_for(&client));
        let screen = screen(ctx);
        let reachable = |&[x, y, w, h]: &[f32; 4]| {
            (-50.0..screen.x - 50.0).contains(&x)
                && (-50.0..screen.y - 50.0).contains(&y)
                && [w, h].iter().all(|side| (100.0..10_000.0).contains(side))
        };
        settings.place = settings.place.filter(reachable).or_else(|| {
            let place = client_place(screen, &self.taken(ctx), settings.hide_positions);
            Some([place.left(), place.top(), place.width(), place.height()])
        });
        let link = self.hub.link(id, client.version());
        let (ctx, pace) = (ctx.clone(), ClientWindow::pace_of(&settings));
        let repaint = move || ctx.request_repaint_of(ClientWindow::viewport(id));
        let handle = Arc::new(ClientHandle::spawn(client, pace, link, repaint)?);
        let window = ClientWindow::new(handle.clone(), settings, Some(self.remote.clone()));
        self.seats.insert(id, Seat { handle, window: Arc::new(Mutex::new(window)) });
        Ok(())
    }

    /// The outer rectangles of the windows, the server's first.
    fn taken(&self, ctx: &Context) -> Vec<Rect> {
        let server = ctx.input_for(ViewportId::ROOT, |input| input.viewport().outer_rect);
        let server = server.map(|rect| rect * ctx.zoom_factor());
        let usual =
            Rect::from_min_size(Default::default(), super::placement::server_size(screen(ctx)));
        let clients = self.seats.values().filter_map(|seat| seat.window.lock().place());
        [server.unwrap_or(usual)].into_iter().chain(clients.map(with_title_bar)).collect()
    }

    pub fn windows(&self) -> Windows {
        self.seats.iter().map(|(&id, seat)| (id, seat.window.lock().settings())).collect()
    }

    pub fn camera(&self) -> Camera {
        let handles = self.seats.values().map(|seat| seat.handle.clone()).collect();
        Camera { hub: self.hub.clone(), handles, windows: self.windows() }
    }

    /// A client that is up to date and has never edited holds nothing to lose, and does not count.
    pub fn fingerprint(&self) -> Fingerprint {
        let mut hasher = DefaultHasher::new();
        for (id, seat) in &self.seats {
            let client = &seat.handle.desk().client;
            if client.pending() > 0 {
                (id, client.revision()).hash(&mut hasher);
            }
        }
        let server = self.hub.server();
        server.version().hash(&mut hasher);
        let named =
            server.members().iter().filter(|(id, m)| m.name != crate::sync::clean_name("", **id));
        named.for_each(|(id, member)| (id, &member.name).hash(&mut hasher));
        Fingerprint(hasher.finish())
    }

    pub fn version(&self) -> Version {
        self.hub.server().version()
    }
}

/// The size of the server's monitor, in points at no zoom.
pub fn screen(ctx: &Context) -> egui::Vec2 {
    let size = ctx.input_for(ViewportId::ROOT, |input| input.viewport().monitor_size);
    size.filter(|size| size.min_elem() > 100.0)
        .map_or(vec2(1600.0, 1000.0), |size| size * ctx.zoom_factor())
}

/// Both hold every desk while they read the server, so that no commit falls between the two.
impl Camera {
    pub fn file(&self) -> SessionFile {
        let desks: Vec<_> = self.handles.iter().map(|handle| handle.desk()).collect();
        let clients = desks.iter().map(|desk| desk.client.save()).collect();
        SessionFile::new(self.hub.server().save(clients), self.windows.clone())
    }

    pub fn session(&self) -> Session {
        let desks: Vec<_> = self.handles.iter().map(|handle| handle.desk()).collect();
        let clients = desks.iter().map(|desk| (desk.client.id(), desk.client.clone())).collect();
        Session { server: self.hub.server().clone(), clients }
    }
}
