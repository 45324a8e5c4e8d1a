//! What a calibrated camera reads, in the terms of the rig interface. Both rigs answer through it, so that they
//! agree on what is the display's doing and what is a rig fault.

use image::codecs::jpeg::JpegEncoder;
use segcheck_rig::{Frame, Light, Reading, RigFault};
use segcheck_vision::reader::{Camera, ReadError, Reader};

/// Half of the 10% that makes one brightness level dimmer than another.
const WANTED_RESOLUTION: f32 = 0.05;
const JPEG_QUALITY: u8 = 85;

/// Says which LEDs are lit. A display that keeps changing is a reading, not a fault.
pub fn look(reader: &mut Reader, camera: &mut dyn Camera) -> Result<Reading, RigFault> {
    match reader.look(camera) {
        Ok(seen) => Ok(Reading { lit: seen.lit, ..Reading::default() }),
        Err(ReadError::Changing { lit, changing }) => Ok(Reading { lit, changing }),
        Err(error) => Err(fault(error)),
    }
}

/// Says how bright each LED is.
pub fn measure(reader: &mut Reader, camera: &mut dyn Camera) -> Result<Light, RigFault> {
    let seen = reader.measure(camera, WANTED_RESOLUTION).map_err(fault)?;
    Ok(Light { levels: seen.levels, resolution: seen.resolution })
}

/// The last frame that the reader saw.
pub fn frame(reader: &Reader) -> Option<Frame> {
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY).encode_image(reader.last_frame()?).ok()?;
    Some(Frame {
        jpeg,
        outlines: reader.layout().leds().iter().map(|led| (led, reader.outline(led))).collect(),
    })
}

fn fault(error: ReadError) -> RigFault {
    RigFault::of_camera(&error, matches!(error, ReadError::Unsure { .. }))
}
