//! How far a long load or save has come, for another thread to show.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<[AtomicU64; 2]>);

impl Progress {
    /// Starts a stage of `total` units; 0 if its size is unknown.
    pub fn start(&self, total: u64) {
        self.0[0].store(0, Relaxed);
        self.0[1].store(total, Relaxed);
    }

    pub fn advance(&self, units: u64) {
        self.0[0].fetch_add(units, Relaxed);
    }

    /// From 0 to 1, or `None` between stages and in one of unknown size.
    pub fn fraction(&self) -> Option<f32> {
        let [done, total] = [0, 1].map(|index| self.0[index].load(Relaxed));
        (done < total).then(|| done as f32 / total as f32)
    }
}
