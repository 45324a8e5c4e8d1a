//! Where each LED of a display lies in a picture.

mod projection;
mod region;
mod shape;

use segcheck_face::{Layout, Led, MAX_DIGITS, Segment};
use serde::{Deserialize, Serialize};

pub(crate) use projection::Projection;
pub use region::Region;
pub(crate) use region::{is_in_picture, turn};
pub(crate) use shape::{BARS, Patch, Shape, is_level};

/// `[x, y]`. In a picture, whole numbers are the centres of pixels, and y runs down.
pub type Point = [f32; 2];

/// Where each LED of a display lies in a picture: a flat face, and the view of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Geometry {
    pub(crate) shape: Shape,
    /// From the face to the picture. It holds the slant too, which looks just like a shear of the view.
    pub(crate) view: Projection,
}

impl Geometry {
    /// Which LEDs the display has.
    pub fn layout(&self) -> Layout {
        self.shape.layout
    }

    /// The outer corners of the digits, top left first and clockwise, without the last point.
    pub fn corners(&self) -> [Point; 4] {
        self.quad(Patch { centre: [0.0, 0.0], half: self.half_size() })
    }

    /// The height of the digits, in the middle of the row.
    pub fn height_px(&self) -> f32 {
        self.unit_px() * (1.0 + self.shape.stroke)
    }

    /// The width of a lit segment, between the places where it is half as bright.
    pub fn stroke_px(&self) -> f32 {
        self.unit_px() * self.shape.stroke
    }

    /// The middle of an LED. The colon's lies between its dots.
    pub fn centre(&self, led: Led) -> Point {
        let cores = self.shape.cores(led);
        let mean = |axis: usize| cores.iter().map(|core| core.centre[axis]).sum::<f32>() / cores.len() as f32;
        self.view.apply([mean(0), mean(1)])
    }

    /// The ends of the middle line of an LED's core. A dot's ends are equal, and the colon has two.
    pub fn centre_lines(&self, led: Led) -> Vec<[Point; 2]> {
        let ends = |Patch { centre: [x, y], half: [across, down] }| {
            let thin = f32::min(across, down);
            [-1.0, 1.0].map(|way| self.view.apply([x + way * (across - thin), y + way * (down - thin)]))
        };
        self.shape.cores(led).into_iter().map(ends).collect()
    }

    /// Where to measure an LED: its core, clear of its edges and its neighbours.
    pub fn region(&self, led: Led) -> Region {
        self.region_of(self.shape.cores(led))
    }

    /// Bare face close to an LED, which shows the room light and glow that fall there.
    pub fn surround(&self, led: Led) -> Region {
        self.region_of(self.shape.surroundings(led))
    }

    /// Bare face all over the display: inside each digit, and above and below it.
    pub fn background(&self) -> Region {
        let leds =
            (0..self.layout().digits).flat_map(|at| [Segment::A, Segment::D].map(|s| Led::Digit(at, s)));
        self.region_of(leds.flat_map(|led| self.shape.surroundings(led)).collect())
    }

    /// The same display after each point of the picture has gone to where `motion` takes it.
    #[must_use]
    pub fn moved(&self, motion: impl Fn(Point) -> Point) -> Self {
        Self { shape: self.shape, view: Projection::onto(self.half_size(), self.corners().map(motion)) }
    }

    /// The same row, but starting `places` digits further right. Digits that stay in it keep their place.
    pub(crate) fn shifted(&self, places: i8) -> Self {
        let (old, by) = (&self.shape, f32::from(places) * self.shape.pitch);
        let mut shape = *old;
        for position in 0..old.layout.digits {
            let wanted = position as i8 + places;
            let nearest = wanted.clamp(0, old.layout.digits as i8 - 1);
            let x = old.digit_x(nearest as u8) + f32::from(wanted - nearest) * old.pitch;
            shape.nudges[usize::from(position)] += x - by - old.digit_x(position);
        }
        Self { shape, ..self.slid([by, 0.0]) }
    }

    /// The same face, moved in its own plane.
    pub(crate) fn slid(&self, by: Point) -> Self {
        Self { shape: self.shape, view: self.view.after(Projection::affine([1.0, 0.0], [0.0, 1.0], by)) }
    }

    pub(crate) fn region_of_digits(&self) -> Region {
        Region { quads: vec![self.corners()] }
    }

    /// The length in the picture of one unit of the face.
    pub(crate) fn unit_px(&self) -> f32 {
        distance(self.view.axes()[1], [0.0, 0.0])
    }

    pub(crate) fn half_size(&self) -> Point {
        [(self.shape.span() + self.shape.stroke) / 2.0, (1.0 + self.shape.stroke) / 2.0]
    }

    fn quad(&self, patch: Patch) -> [Point; 4] {
        rectangle(patch.centre, patch.half).map(|corner| self.view.apply(corner))
    }

    fn region_of(&self, patches: Vec<Patch>) -> Region {
        Region { quads: patches.into_iter().map(|patch| self.quad(patch)).collect() }
    }
}

/// A geometry as a file gives it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Unchecked {
    shape: Shape,
    view: Projection,
}

impl TryFrom<Unchecked> for Geometry {
    type Error = &'static str;

    fn try_from(Unchecked { shape, view }: Unchecked) -> Result<Self, Self::Error> {
        if !is_possible(shape.layout) || shape.group == 0 {
            return Err("a display has 1 to 9 digits, and its marks lie beside them");
        }
        let marks = [shape.point, shape.colon, shape.colon_dot, shape.apostrophe];
        let mut offsets = marks.as_flattened().iter().chain(&shape.nudges).chain([&shape.group_gap]);
        let sizes = [shape.pitch, shape.width, shape.stroke];
        if !sizes.iter().all(|size| (0.01..4.0).contains(size)) || !offsets.all(|offset| offset.abs() < 2.0) {
            return Err("no display has these proportions");
        }
        let geometry = Self { shape, view };
        is_clockwise(geometry.corners()).then_some(geometry).ok_or("no camera has this view")
    }
}

pub(crate) fn is_possible(layout: Layout) -> bool {
    (1..=MAX_DIGITS).contains(&usize::from(layout.digits))
        && [layout.colon_after, layout.apostrophe_after].iter().flatten().all(|&after| after <= layout.digits)
}

/// Whether the corners make a convex shape and run clockwise.
pub(crate) fn is_clockwise(quad: [Point; 4]) -> bool {
    (0..4)
        .map(|i| turn(quad[i], quad[(i + 1) % 4], quad[(i + 2) % 4]))
        .all(|turn| turn > 0.0 && turn.is_finite())
}

/// The corners of an upright rectangle, top left first and clockwise.
pub(crate) fn rectangle([x, y]: Point, [across, down]: Point) -> [Point; 4] {
    [[x - across, y - down], [x + across, y - down], [x + across, y + down], [x - across, y + down]]
}

pub(crate) fn distance(a: Point, b: Point) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}
