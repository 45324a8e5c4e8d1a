//! Where each LED of a display lies in a picture.

mod point;
mod projection;
mod shape;

use segcheck_face::{Layout, Led};
use serde::{Deserialize, Serialize};

pub use point::Point;
pub(crate) use point::{Quad, distance, is_clockwise, is_in_picture, midpoint, rectangle, sides};
pub(crate) use projection::Projection;
pub(crate) use shape::{BARS_A_DIGIT, Bar, IMPOSSIBLE_LAYOUT, Kind, Patch, Shape, USUAL_STROKE, is_possible};

/// How far a common display's digits lean to the right, as a share of their height.
pub(crate) const USUAL_SLANT: f32 = 0.12;
/// Half the side of a patch of bare face, which fits within the loops of any digit.
const BARE_PATCH: f32 = 0.04;

/// Where each LED of a display lies in a picture: a flat face, and the view of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
        self.quad(Patch { centre: [0.0, 0.0], half: self.shape.half_size() })
    }

    /// The height of the digits, in the middle of the row.
    pub fn height_px(&self) -> f32 {
        self.scale_px() * (1.0 + self.shape.stroke)
    }

    /// The middle of an LED. The colon's lies between its dots.
    pub fn centre(&self, led: Led) -> Point {
        let cores = self.shape.cores(led);
        self.view.apply(midpoint(cores[0].centre, cores[cores.len() - 1].centre))
    }

    /// The length in the picture of 1 on the face.
    pub(crate) fn scale_px(&self) -> f32 {
        distance(self.view.axes()[1], [0.0, 0.0])
    }

    pub(crate) fn quad(&self, patch: Patch) -> Quad {
        rectangle(patch.centre, patch.half).map(|corner| self.view.apply(corner))
    }

    /// Bare face all over the display: within the loops of each digit, and as far above and below it.
    pub(crate) fn background(&self) -> impl Iterator<Item = Quad> + Clone {
        let of_digit = |at| [-0.75, -0.25, 0.25, 0.75].map(|y| [self.shape.digit_x(at), y]);
        let centres = (0..self.layout().digits).flat_map(of_digit);
        centres.map(|centre| self.quad(Patch { centre, half: [BARE_PATCH; 2] }))
    }

    /// The same display after each point of the picture has gone to where `motion` takes it.
    pub(crate) fn moved(&self, motion: impl Fn(Point) -> Point) -> Self {
        Self { shape: self.shape, view: Projection::onto(self.shape.half_size(), self.corners().map(motion)) }
    }

    /// The same display after a change within the plane of its face.
    pub(crate) fn changed(&self, change: Projection) -> Self {
        Self { shape: self.shape, view: self.view.after(change) }
    }

    /// The same row, but starting `places` digits further right. Digits that stay in it keep their place.
    pub(crate) fn shifted(&self, places: i8) -> Self {
        let (old, by) = (&self.shape, f32::from(places) * self.shape.pitch);
        let mut new = self.changed(Projection::shift([by, 0.0]));
        for position in 0..old.layout.digits {
            let wanted = position as i8 + places;
            let nearest = wanted.clamp(0, old.layout.digits as i8 - 1);
            let x = old.digit_x(nearest as u8) + f32::from(wanted - nearest) * old.pitch;
            new.shape.nudges[usize::from(position)] += x - by - old.digit_x(position);
        }
        new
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
            return Err(IMPOSSIBLE_LAYOUT);
        }
        let marks = [shape.point, shape.colon, shape.colon_dot, shape.apostrophe];
        let mut offsets = marks.as_flattened().iter().chain(&shape.nudges).chain([&shape.group_gap]);
        let sizes = [shape.pitch, shape.width, shape.stroke];
        // These bounds lie far beyond any fit, and only keep a damaged file from taking all the memory.
        if !sizes.iter().all(|size| (0.01..4.0).contains(size)) || !offsets.all(|offset| offset.abs() < 2.0) {
            return Err("no display has these proportions");
        }
        let geometry = Self { shape, view };
        is_clockwise(geometry.corners()).then_some(geometry).ok_or("no camera has this view")
    }
}
