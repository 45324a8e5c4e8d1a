//! An emulated camera that draws frames from the times at which LEDs are on.
//!
//! A [`Scene`] says when each LED shines. The camera integrates that light over each row's exposure,
//! and adds what lenses, rooms and sensors add. It shares no geometry with the code that reads its
//! frames, and the same settings and seed always give the same frames.
//!
//! ```
//! use segcheck_camera::{EmulatedCamera, Multiplexed, Settings};
//! use segcheck_face::{Layout, Leds};
//! use segcheck_vision::reader::Reader;
//!
//! let mut camera = EmulatedCamera::new(&Settings::default(), Layout::CLOCK)?;
//! let mut reader = Reader::new(camera.calibrate()?);
//! let shown = Leds::from_digits(&[0x06, 0x5b, 0x4f, 0x66]);
//! let mut display = Multiplexed::new(shown, 0.2, 60.0);
//! assert_eq!(reader.look(&mut camera.watch(&mut display))?.lit, shown);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod camera;
mod exposed_frame;
mod harsh;
mod jpeg;
mod multiplexed;
mod on_times;
mod optics;
mod patch;
mod sensor;
mod settings;
mod shapes;

pub use camera::EmulatedCamera;
pub use multiplexed::Multiplexed;
pub use on_times::{OnTimes, Scene};
pub use settings::{Placement, Settings};

/// The share of the time for which an LED is on in the lamp test: the most that four digits allow.
pub const FULL_DUTY: f32 = 0.25;
