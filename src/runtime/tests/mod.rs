mod admission;
mod faults;
pub mod formats;
mod load;
pub mod rig;
mod simulation;
mod sockets;
