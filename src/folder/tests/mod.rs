mod baseline;
mod bridge;
mod duplicates;
mod model_disk;
mod programs;
mod scenarios;
mod simulation;
mod world;
