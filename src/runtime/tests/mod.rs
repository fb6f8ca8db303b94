mod admission;
mod faults;
mod formats;
mod load;
mod rig;
mod simulation;
mod sockets;
