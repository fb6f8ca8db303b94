mod admission;
mod faults;
mod formats;
mod load;
pub mod rig;
mod simulation;
mod sockets;
