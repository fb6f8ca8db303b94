//! The event loop under Wayland.
//!
//! A compositor asks for no frame from a hidden window, and eframe then runs only the app's logic. But
//! other windows open and close only when the first one is drawn. So if a redraw of that one does not
//! come, this loop has eframe draw it without painting it.

use super::native::StartError;
use eframe::{EframeWinitApplication, UserEvent};
use egui::ViewportId;
use std::cell::Cell;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

/// How late a redraw must be for its window to count as hidden.
const PATIENCE: Duration = Duration::from_millis(200);

struct Handler<'a> {
    eframe: EframeWinitApplication<'a>,
    root: Option<WindowId>,
    /// When the first window is drawn, unless the compositor has asked for it by then.
    deadline: Option<Instant>,
}

pub fn run(options: eframe::NativeOptions, make: eframe::AppCreator<'_>) -> Result<(), StartError> {
    let event_loop = EventLoop::with_user_event().build().map_err(eframe::Error::from)?;
    // On a loop that is not its own, eframe keeps its errors to itself.
    let outcome = Cell::new(Err(StartError::NoWindow));
    let make = Box::new(|context: &eframe::CreationContext<'_>| {
        let made = make(context);
        let failure =
            made.as_ref().err().map(|cause| eframe::Error::AppCreation(cause.to_string().into()));
        outcome.set(failure.map_or(Ok(()), |cause| Err(cause.into())));
        made
    });
    let eframe = eframe::create_native("Cairn", options, make, &event_loop);
    event_loop
        .run_app(&mut Handler { eframe, root: None, deadline: None })
        .map_err(eframe::Error::from)?;
    outcome.into_inner()
}

impl Handler<'_> {
    fn draw_by(&mut self, time: Instant) {
        self.deadline = Some(self.deadline.map_or(time, |deadline| deadline.min(time)));
    }
}

impl ApplicationHandler<UserEvent> for Handler<'_> {
    fn window_event(&mut self, event_loop: &ActiveEventLoop, window: WindowId, event: WindowEvent) {
        let is_root = *self.root.get_or_insert(window) == window;
        match event {
            WindowEvent::RedrawRequested if is_root => self.deadline = None,
            WindowEvent::CloseRequested => self.draw_by(Instant::now() + PATIENCE),
            _ => {}
        }
        self.eframe.window_event(event_loop, window, event);
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, event: UserEvent) {
        if let UserEvent::RequestRepaint { viewport_id: ViewportId::ROOT, when, .. } = event {
            when.checked_add(PATIENCE).into_iter().for_each(|time| self.draw_by(time));
        }
        self.eframe.user_event(event_loop, event);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some((root, _)) = self.root.zip(self.deadline.take_if(|it| *it <= Instant::now())) {
            for event in [
                WindowEvent::Occluded(true),
                WindowEvent::RedrawRequested,
                WindowEvent::Occluded(false),
            ] {
                self.eframe.window_event(event_loop, root, event);
            }
        }
        self.eframe.about_to_wait(event_loop);
        match (self.deadline, event_loop.control_flow()) {
            (Some(deadline), ControlFlow::WaitUntil(time)) if time <= deadline => {}
            (Some(deadline), _) => event_loop.set_control_flow(ControlFlow::WaitUntil(deadline)),
            (None, _) => {}
        }
    }

    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        self.eframe.new_events(event_loop, cause);
    }

    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.eframe.resumed(event_loop);
    }

    fn device_event(&mut self, event_loop: &ActiveEventLoop, device: DeviceId, event: DeviceEvent) {
        self.eframe.device_event(event_loop, device, event);
    }

    fn exiting(&mut self, event_loop: &ActiveEventLoop) {
        self.eframe.exiting(event_loop);
    }
}
