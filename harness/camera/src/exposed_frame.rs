//! One frame's light, which is turned into pixels only when they are wanted.

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use segcheck_vision::reader::{Frame, LazyFrame, PixelRun};

use crate::optics::Optics;
use crate::patch::Patch;
use crate::sensor::Sensor;
use crate::{FULL_DUTY, OnTimes};

/// How far mains-powered room light swings about its mean.
const FLICKER_DEPTH: f64 = 0.3;

/// When each row is open, on the camera's clock.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing {
    pub(crate) start_ns: u64,
    pub(crate) exposure_ns: u64,
    pub(crate) readout_ns: u64,
    pub(crate) mains_hz: Option<f32>,
}

impl Timing {
    /// When each row opens. With a global shutter one time stands for every row.
    fn opens_ns(&self, height: usize) -> Vec<u64> {
        let rows = if self.readout_ns == 0 { 1 } else { height as u64 };
        (0..rows).map(|row| self.start_ns + self.readout_ns * row / rows).collect()
    }

    /// The room's light in a row that opens at `open_ns`, as milliseconds of its mean.
    fn room_ms(&self, open_ns: u64) -> f32 {
        let flicker_ns = self.mains_hz.map_or(0.0, |mains_hz| {
            let radians_per_ns = TAU * 2.0 * f64::from(mains_hz) * 1e-9;
            let integral = |time_ns: u64| (time_ns as f64 * radians_per_ns).sin() / radians_per_ns;
            FLICKER_DEPTH * (integral(open_ns + self.exposure_ns) - integral(open_ns))
        });
        ((self.exposure_ns as f64 + flicker_ns) * 1e-6) as f32
    }
}

/// A pixel is the same whether it is drawn alone or with the whole frame.
#[derive(Debug)]
pub(crate) struct ExposedFrame {
    optics: Arc<Optics>,
    sensor: Arc<Sensor>,
    light: OnTimes,
    timing: Timing,
    noise_seed: u64,
    whole: OnceLock<Frame>,
}

impl ExposedFrame {
    pub(crate) fn new(
        optics: Arc<Optics>,
        sensor: Arc<Sensor>,
        light: OnTimes,
        timing: Timing,
        noise_seed: u64,
    ) -> Self {
        Self { optics, sensor, light, timing, noise_seed, whole: OnceLock::new() }
    }

    /// A frame that is black but for `runs`.
    fn draw(&self, runs: &[PixelRun]) -> Frame {
        let [width, height] = self.size().map(|side| side as usize);
        let opens_ns = self.timing.opens_ns(height);
        let (emitted, room) = (self.emitted(&opens_ns), &self.optics.room);
        let rooms_ms: Vec<_> = opens_ns.iter().map(|&open_ns| self.timing.room_ms(open_ns)).collect();
        let mut frame = Frame::new(width as u32, height as u32);
        let greys: &mut [u8] = &mut frame;
        for run in runs {
            let pixels = run.row * width + run.columns.start..run.row * width + run.columns.end;
            self.sensor.read_out(
                &mut greys[3 * pixels.start..3 * pixels.end],
                run,
                [&emitted.values[pixels.clone()], &room.values[pixels]],
                rooms_ms[run.row.min(rooms_ms.len() - 1)],
                self.noise_seed,
            );
        }
        frame
    }

    /// The LEDs' light, as milliseconds of a fully lit one.
    fn emitted(&self, opens_ns: &[u64]) -> Patch {
        let mut emitted = Patch::dark(self.optics.room.columns.clone(), self.optics.room.rows.clone());
        let (shining, on_ms) = (self.light.leds(), self.light.on_ms(opens_ns, self.timing.exposure_ns));
        for (led, footprint) in self.optics.footprints.iter().filter(|(led, _)| shining.contains(*led)) {
            let by_row = &on_ms[led.index() * opens_ns.len()..][..opens_ns.len()];
            emitted.add(footprint, |row| by_row[row.min(by_row.len() - 1)] * (1.0 / FULL_DUTY));
        }
        emitted
    }
}

impl LazyFrame for ExposedFrame {
    fn size(&self) -> [u32; 2] {
        [&self.optics.room.columns, &self.optics.room.rows].map(|side| side.len() as u32)
    }

    fn frame(&self) -> &Frame {
        self.whole.get_or_init(|| {
            let Patch { columns, rows, .. } = &self.optics.room;
            let channels =
                |row| (0..3).map(move |channel| PixelRun { channel, row, columns: columns.clone() });
            let mut frame = self.draw(&rows.clone().flat_map(channels).collect::<Vec<_>>());
            if let Some(jpeg) = &self.sensor.jpeg {
                jpeg.spoil(&mut frame);
            }
            frame
        })
    }

    fn part(&self, runs: &[PixelRun]) -> Cow<'_, Frame> {
        // Compression mixes each pixel with its neighbours.
        if self.sensor.jpeg.is_some() { Cow::Borrowed(self.frame()) } else { Cow::Owned(self.draw(runs)) }
    }
}
