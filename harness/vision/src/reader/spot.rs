//! The bars and dots of a display, as the reader measures them.

use segcheck_face::{Led, Segment};
use serde::{Deserialize, Serialize};

use crate::geometry::{distance, is_level};
use crate::{Geometry, Point};

/// LEDs of one kind look alike, and so can be compared with each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Level,
    Upright,
    Dot,
}

impl Kind {
    pub fn of(led: Led) -> Self {
        match led {
            Led::Digit(_, Segment::Point) | Led::Colon | Led::Apostrophe => Self::Dot,
            Led::Digit(_, segment) if is_level(segment) => Self::Level,
            Led::Digit(..) => Self::Upright,
        }
    }
}

/// A place in the picture, with a direction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Axis {
    pub centre: Point,
    /// Of length 1.
    pub along: Point,
}

impl Axis {
    pub fn point(&self, along: f32, across: f32) -> Point {
        let [x, y] = self.along;
        [self.centre[0] + along * x - across * y, self.centre[1] + along * y + across * x]
    }

    /// How far along and across the axis a point lies.
    pub fn locate(&self, point: Point) -> Point {
        let ([x, y], dx, dy) = (self.along, point[0] - self.centre[0], point[1] - self.centre[1]);
        [dx * x + dy * y, dy * x - dx * y]
    }
}

/// One bar or dot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    /// The LED's place in the layout's order. The colon has two spots.
    pub slot: usize,
    pub kind: Kind,
    pub axis: Axis,
    /// From a bar's centre to the corner of the digit; 0 for a dot.
    pub half_length: f32,
}

/// Every bar and dot, and the width of a stroke, by which all distances are reckoned.
#[derive(Clone, Debug)]
pub(super) struct Spots {
    pub all: Vec<Spot>,
    pub stroke_px: f32,
    pub centre: Point,
    /// Half the width and height of the row of digits.
    pub half_size: Point,
}

impl Spots {
    pub fn of(geometry: &Geometry) -> Self {
        let leds = geometry.layout().leds().iter().enumerate();
        let all = leds.flat_map(|(slot, led)| {
            geometry.centre_lines(led).into_iter().map(move |ends| spot(geometry, slot, led, ends))
        });
        let [top_left, top_right, bottom_right, _] = geometry.corners();
        let height_px = geometry.height_px();
        Self {
            all: all.collect(),
            // Blur and saturation fatten strokes, but leave no more room between them.
            stroke_px: geometry.stroke_px().clamp(0.1 * height_px, 0.135 * height_px),
            centre: [0, 1].map(|axis| (top_left[axis] + bottom_right[axis]) / 2.0),
            half_size: [distance(top_left, top_right) / 2.0, height_px / 2.0],
        }
    }

    pub fn bars(&self) -> impl Iterator<Item = &Spot> {
        self.all.iter().filter(|spot| spot.kind != Kind::Dot)
    }

    /// How far a point lies from the middle line of the nearest bar or dot, in strokes.
    pub fn clearance(&self, point: Point) -> f32 {
        let squared = self.all.iter().map(|spot| {
            let [along, across] = spot.axis.locate(point);
            (along.abs() - spot.half_length).max(0.0).powi(2) + across.powi(2)
        });
        squared.fold(f32::INFINITY, f32::min).sqrt() / self.stroke_px
    }
}

fn spot(geometry: &Geometry, slot: usize, led: Led, ends: [Point; 2]) -> Spot {
    let centre = [0, 1].map(|axis| (ends[0][axis] + ends[1][axis]) / 2.0);
    let kind = Kind::of(led);
    let (position, between) = match (led, kind) {
        (Led::Digit(position, _), Kind::Level) => (position, [Segment::F, Segment::B]),
        (Led::Digit(position, _), Kind::Upright) => (position, [Segment::A, Segment::G]),
        _ => return Spot { slot, kind, axis: Axis { centre, along: [1.0, 0.0] }, half_length: 0.0 },
    };
    let [from, to] = between.map(|segment| geometry.centre(Led::Digit(position, segment)));
    let length = distance(from, to);
    let along = [0, 1].map(|axis| (to[axis] - from[axis]) / length);
    Spot { slot, kind, axis: Axis { centre, along }, half_length: length / 2.0 }
}
