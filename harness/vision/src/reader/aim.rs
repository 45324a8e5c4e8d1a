//! Where the reader looks.

use segcheck_face::Led;

use super::camera::Run;
use super::glance::{STRONG, WEAK};
use super::landmarks::Profile;
use super::probe::Probe;
use super::spill::{Spill, Stroke};
use super::spot::{Axis, Spots};
use super::weights::{Weights, runs};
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
    pub channels: [usize; 2],
    pub landmarks: Vec<Weights>,
    pub landmark_pose: Pose,
    size: [u32; 2],
    /// The pixels that a glance reads. From `weak_runs_from` on they are the LEDs' in the weak channel.
    runs: Vec<Run>,
    weak_runs_from: usize,
}

impl Aim {
    /// The aim at `geometry`, with no landmarks yet, if all its probes lie in a picture of this size.
    pub fn new(geometry: Geometry, stroke: Stroke, size: [u32; 2], channels: [usize; 2]) -> Option<Self> {
        let leds: Vec<_> = geometry.layout().leds().iter().collect();
        let spots = Spots::of(&geometry);
        let inside = |[x, y]: Point| (0.0..size[0] as f32).contains(&x) && (0.0..size[1] as f32).contains(&y);
        let fits = spots.stroke_px < size[0].min(size[1]) as f32;
        if !fits || !spots.all.iter().all(|spot| inside(spot.axis.centre)) {
            return None;
        }
        let probe =
            |slot| Probe::over(spots.all.iter().filter(|spot| spot.slot == slot), spots.stroke_px, size);
        let probes: Vec<_> = (0..leds.len()).map(probe).collect::<Option<_>>()?;
        let spill = Spill::new(&spots, &probes, stroke, size);
        let (landmarks, runs) = (Vec::new(), Vec::new());
        Some(Self {
            geometry,
            leds,
            spots,
            probes,
            spill,
            channels,
            landmarks,
            landmark_pose: Pose::UNMOVED,
            size,
            runs,
            weak_runs_from: 0,
        })
    }

    /// Adds the landmarks. They move with the unit, unless they are part of the jig.
    pub fn with_landmarks(mut self, edges: &[Axis], pose: Pose) -> Self {
        let weights = |edge| Profile::weights(&pose.axis(edge), self.spots.stroke_px, self.size);
        self.landmarks = edges.iter().map(weights).collect();
        self.landmark_pose = pose;
        let width = self.size[0] as usize;
        let of_leds = runs(self.probes.iter().map(|probe| &probe.weights), self.channels[STRONG], width);
        self.runs = [runs(self.landmarks.iter(), self.channels[WEAK], width), of_leds.clone()].concat();
        self.weak_runs_from = self.runs.len();
        self.runs.extend(of_leds.into_iter().map(|run| Run { channel: self.channels[WEAK], ..run }));
        self
    }

    /// The pixels of the landmarks, and of the LEDs in the strong channel or in both.
    pub fn runs(&self, in_both: bool) -> &[Run] {
        if in_both { &self.runs } else { &self.runs[..self.weak_runs_from] }
    }
}
