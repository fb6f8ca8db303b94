//! Running a task in a worker, so that the page stays responsive. Tasks and endings travel as JSON.

use super::task::{Ending, Task};
use crate::gui::page;
use crate::lab::Cancel;
use std::task::Poll;
use wasm_bindgen::prelude::*;

/// How many scenarios the worker tries between two reports.
const REPORT_EVERY: u64 = 100;

pub struct Runner;

impl Runner {
    pub fn start(_: &egui::Context, task: Task) -> Self {
        page::start_task(&serde_json::to_string(&task).unwrap_or_default());
        Self
    }

    pub fn tried(&self) -> u64 {
        page::tried_so_far().into()
    }

    pub fn stop(&self) {
        page::stop_task();
    }

    pub fn poll(&self) -> Poll<Ending> {
        let Some(json) = page::take_ending() else { return Poll::Pending };
        Poll::Ready(
            serde_json::from_str(&json).unwrap_or_else(|cause| Ending::Failed(cause.to_string())),
        )
    }
}

/// The worker's side.
#[wasm_bindgen(js_name = runTask)]
pub fn run_task(task: &str) -> Result<String, JsError> {
    let progress = |tried: u64| {
        if tried.is_multiple_of(REPORT_EVERY) {
            page::report_progress(tried as u32);
        }
    };
    let ending = serde_json::from_str::<Task>(task)?.run(&Cancel::default(), progress);
    Ok(serde_json::to_string(&ending)?)
}
