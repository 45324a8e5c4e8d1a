//! Where the reader looks.

use segcheck_face::Led;

use super::probe::Probe;
use super::spill::{Spill, Stroke};
use super::spot::{Axis, Spots};
use crate::{Geometry, Point};

/// How the unit has moved since calibration: a turn about a pivot, then a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pose {
    pivot: Point,
    shift: Point,
    turn_sin_cos: (f32, f32),
}

impl Pose {
    pub const UNMOVED: Self = Self { pivot: [0.0; 2], shift: [0.0; 2], turn_sin_cos: (0.0, 1.0) };

    pub fn new(pivot: Point, shift: Point, turn_radians: f32) -> Self {
        Self { pivot, shift, turn_sin_cos: turn_radians.sin_cos() }
    }

    pub fn point(&self, point: Point) -> Point {
        let turned = self.turn([point[0] - self.pivot[0], point[1] - self.pivot[1]]);
        [0, 1].map(|axis| turned[axis] + self.pivot[axis] + self.shift[axis])
    }

    pub fn axis(&self, axis: &Axis) -> Axis {
        Axis { centre: self.point(axis.centre), along: self.turn(axis.along) }
    }

    fn turn(&self, [x, y]: Point) -> Point {
        let (sin, cos) = self.turn_sin_cos;
        [x * cos - y * sin, x * sin + y * cos]
    }
}

/// The probes for one place of the display. Every list has the LEDs in the layout's order.
#[derive(Clone, Debug)]
pub(super) struct Aim {
    pub geometry: Geometry,
    pub leds: Vec<Led>,
    pub spots: Spots,
    pub probes: Vec<Probe>,
    pub spill: Spill,
    /// Landmarks move with the unit, unless they are part of the jig.
    pub landmark_pose: Pose,
}

impl Aim {
    /// The aim at `geometry`, if all its probes lie in a picture of this size.
    pub fn new(geometry: Geometry, stroke: Stroke, size: [u32; 2], landmark_pose: Pose) -> Option<Self> {
        let leds: Vec<_> = geometry.layout().leds().iter().collect();
        let spots = Spots::of(&geometry);
        let inside = |[x, y]: Point| (0.0..size[0] as f32).contains(&x) && (0.0..size[1] as f32).contains(&y);
        if !spots.all.iter().all(|spot| inside(spot.axis.centre)) {
            return None;
        }
        let probe =
            |slot| Probe::over(spots.all.iter().filter(|spot| spot.slot == slot), spots.stroke_px, size);
        let probes: Vec<_> = (0..leds.len()).map(probe).collect::<Option<_>>()?;
        let spill = Spill::new(&spots, &probes, stroke, size);
        Some(Self { geometry, leds, spots, probes, spill, landmark_pose })
    }
}
