mod admission;
mod faults;
mod formats;
mod invites;
mod load;
mod rig;
mod simulation;
mod sockets;
