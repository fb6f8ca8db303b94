mod baseline;
mod bridge;
mod model_disk;
mod programs;
mod scenarios;
mod simulation;
mod world;
