mod admission;
mod benchmarks;
mod faults;
pub mod formats;
mod large;
pub mod rig;
mod simulation;
mod sockets;
