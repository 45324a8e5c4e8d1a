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
        let corners = shape.corners(reach_strokes).map(|corner| self.to_frame(corner));
        [0, 1].map(|axis| {
            let (places, within) =
                (corners.map(|corner| corner[axis]), |px: f32| (px as usize).min(self.size[axis]));
            within(places.into_iter().fold(f32::MAX, f32::min))
                ..within(places.into_iter().fold(0.0, f32::max) + 2.0)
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
                let [columns, rows] = view.around(shape, 2.3 * HALO_STROKES.hypot(settings.blur_strokes));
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
    let mut body = Patch::dark(0..width, 0..height);
    for (row, values) in body.values.chunks_exact_mut(width).enumerate() {
        for (column, value) in values.iter_mut().enumerate() {
            let [x, y] = view.to_face([column as f32, row as f32]);
            let share = |inside_strokes: f32| (inside_strokes * view.stroke_px + 0.5).clamp(0.0, 1.0);
            *value = share(half_width - x.abs()) * share(half_height - y.abs());
        }
    }
    let mut room = body.blurred(settings.blur_strokes * view.stroke_px);
    let glare_centre = [width as f32 * 0.38, height as f32 * 0.42];
    let [glare_across, glare_down] = [0, 1].map(|axis| {
        let sigmas = |px: usize| (px as f32 - glare_centre[axis]) / (GLARE_STROKES[axis] * view.stroke_px);
        (0..view.size[axis]).map(|px| (-0.5 * sigmas(px).powi(2)).exp()).collect::<Vec<_>>()
    });
    for (values, down) in room.values.chunks_exact_mut(width).zip(glare_down) {
        for (value, across) in values.iter_mut().zip(&glare_across) {
            let surface = settings.room + *value * (settings.unlit * FACE_TO_UNLIT - settings.room);
            *value = surface + settings.glare * across * down;
        }
    }
    room
}
