//! Where each LED's light, and the room's, falls on the sensor.

use std::ops::Range;

use segcheck_face::{Layout, Led};

use crate::patch::Patch;
use crate::shapes::{self, DIGIT_HEIGHT, Point, Shape};
use crate::{Placement, Settings};

/// The standard deviation of an LED's halo.
const HALO_STROKES: f32 = 1.5;
/// The standard deviation of the glare, along and across the display.
const GLARE_STROKES: Point = [7.0, 5.0];
/// The jig that a frame of no given size shows on each side of the display.
const MARGIN_STROKES: f32 = 3.5;
/// How bright the black face is beside the milky window of an unlit segment.
const FACE_TO_UNLIT: f32 = 0.25;

/// The projection between the face, in strokes, and the frame, in pixels.
struct View {
    size: [usize; 2],
    stroke_px: f32,
    /// How much further from the lens each stroke to the right is, as a share of the distance.
    recession: f32,
    shift: Point,
    turn_sin_cos: (f32, f32),
}

impl View {
    fn new(settings: &Settings, layout: Layout, placement: Placement) -> Self {
        let stroke_px = settings.digit_px / DIGIT_HEIGHT;
        let [half_width, half_height] = shapes::body(layout);
        let snug = [half_width * 1.03, half_height + half_width * 0.04];
        let snug = snug.map(|half| (2.0 * (half + MARGIN_STROKES) * stroke_px / 8.0).ceil() as u32 * 8);
        Self {
            size: settings.frame_px.unwrap_or(snug).map(|side| side as usize),
            stroke_px,
            recession: settings.perspective / (2.0 * half_width),
            shift: [placement.right_strokes, placement.down_strokes],
            turn_sin_cos: placement.turn_degrees.to_radians().sin_cos(),
        }
    }

    fn to_frame(&self, [x, y]: Point) -> Point {
        let (sin, cos) = self.turn_sin_cos;
        let placed = [x * cos - y * sin + self.shift[0], x * sin + y * cos + self.shift[1]];
        let scale = self.stroke_px / (1.0 + self.recession * placed[0]);
        [0, 1].map(|axis| placed[axis] * scale + self.size[axis] as f32 / 2.0)
    }

    fn to_face(&self, pixel: Point) -> Point {
        let seen = [0, 1].map(|axis| (pixel[axis] - self.size[axis] as f32 / 2.0) / self.stroke_px);
        let scale = 1.0 / (1.0 - self.recession * seen[0]);
        let (x, y) = (seen[0] * scale - self.shift[0], seen[1] * scale - self.shift[1]);
        let (sin, cos) = self.turn_sin_cos;
        [x * cos + y * sin, y * cos - x * sin]
    }

    /// The columns and rows of the frame within `reach_strokes` of `shape`.
    fn around(&self, shape: Shape, reach_strokes: f32) -> [Range<usize>; 2] {
        let (centre, radius) = shape.circle();
        let (centre, radius_px) =
            (self.to_frame(centre), (radius * 1.2 + reach_strokes) * self.stroke_px + 1.0);
        [0, 1].map(|axis| {
            let within = |pixel: f32| (pixel as usize).min(self.size[axis]);
            within(centre[axis] - radius_px)..within(centre[axis] + radius_px + 1.0)
        })
    }
}

/// The pictures that every frame is a sum of, in levels of a fully lit LED.
#[derive(Debug)]
pub(crate) struct Optics {
    /// The whole frame under room light.
    pub(crate) room: Patch,
    /// The light of each shape of each LED, with its blur and halo.
    pub(crate) footprints: Vec<(Led, Patch)>,
}

impl Optics {
    pub(crate) fn new(settings: &Settings, layout: Layout, placement: Placement) -> Self {
        let view = View::new(settings, layout, placement);
        let blur_px = settings.blur_strokes * view.stroke_px;
        let face = settings.unlit * FACE_TO_UNLIT;
        let mut room = backdrop(settings, layout, &view);
        let mut footprints = Vec::new();
        for led in layout.leds().iter() {
            for shape in shapes::shapes(layout, led) {
                let [columns, rows] = view.around(shape, 0.0);
                let sharp = Patch::cover(columns, rows, |pixel| shape.holds(view.to_face(pixel)));
                let [columns, rows] = view.around(shape, 2.5 * HALO_STROKES.max(settings.blur_strokes));
                let mut footprint = Patch::dark(columns, rows);
                footprint.add(&sharp, |_| 1.0);
                let mut footprint = footprint.blurred(blur_px);
                room.add(&footprint, |_| settings.unlit - face);
                footprint.add(&footprint.blurred(HALO_STROKES * view.stroke_px), |_| settings.glow);
                footprints.push((led, footprint));
            }
        }
        Self { room, footprints }
    }
}

/// The jig, the bare face on it, and the glare, which stays where it is when the unit moves.
fn backdrop(settings: &Settings, layout: Layout, view: &View) -> Patch {
    let [width, height] = view.size;
    let [half_width, half_height] = shapes::body(layout);
    let body = Patch::cover(0..width, 0..height, |pixel| {
        let [x, y] = view.to_face(pixel);
        x.abs() <= half_width && y.abs() <= half_height
    });
    let mut room = body.blurred(settings.blur_strokes * view.stroke_px);
    let glare_centre = [width as f32 * 0.38, height as f32 * 0.42];
    for (index, value) in room.values.iter_mut().enumerate() {
        let pixel = [index % width, index / width];
        let [x, y] =
            [0, 1].map(|n| (pixel[n] as f32 - glare_centre[n]) / (GLARE_STROKES[n] * view.stroke_px));
        let surface = settings.room + *value * (settings.unlit * FACE_TO_UNLIT - settings.room);
        *value = surface + settings.glare * (-0.5 * (x * x + y * y)).exp();
    }
    room
}
