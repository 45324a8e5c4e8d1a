//! Reads the LEDs of a seven-segment display from pictures.

mod colour;
mod decision;
mod fit;
mod geometry;
mod overlay;
mod photo;
mod picture;
pub mod reader;

pub use decision::{Levels, State, decide};
pub use fit::{NotFound, fit};
pub use geometry::{Geometry, Point, Region};
pub use overlay::overlay;
pub use photo::{Doubt, PhotoReading, read_photo};
pub use picture::{decode_picture, open_picture, save_picture};
