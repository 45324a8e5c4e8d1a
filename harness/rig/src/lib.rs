//! What a test bench can do to a display: the [`Rig`] interface, which an emulator and a Raspberry Pi both
//! implement, and the [`Step`]s that drive one.

mod board;
mod fault;
mod interface;
mod player;
mod recording;
mod step;

pub use board::{Board, LedWiring, Logic, Terminal};
pub use fault::RigFault;
pub use interface::{
    Abilities, Delivery, Description, Disturbance, FirmwareIdentity, Light, Link, Rig, Sight, Stretching,
};
pub use player::{Deadlines, Observation, Player};
pub use recording::{Recorder, Replay};
pub use step::{Step, StepError, format_steps, parse_steps};
