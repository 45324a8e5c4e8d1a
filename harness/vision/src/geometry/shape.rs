//! The face of a display, seen straight on and with its slant taken out.

use segcheck_face::{Layout, Led, MAX_DIGITS, Segment};
use serde::{Deserialize, Serialize};

use super::Point;

/// The seven segments that are bars, which is all but the point.
pub(crate) const BARS: [Segment; 7] =
    [Segment::A, Segment::B, Segment::C, Segment::D, Segment::E, Segment::F, Segment::G];

/// An upright rectangle on the face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub centre: Point,
    pub half: Point,
}

/// Where the LEDs lie on the face. The origin is the middle of the row, and the unit is the distance
/// between the centre lines of segments A and D.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shape {
    pub layout: Layout,
    /// From one digit to the next.
    pub pitch: f32,
    /// Between the centre lines of segments F and B.
    pub width: f32,
    pub stroke: f32,
    /// Digits come in groups of this many, as in a row of modules or around a colon.
    pub group: u8,
    /// What is added to the pitch between two groups.
    pub group_gap: f32,
    /// How far each digit stands to the right of its regular place. The length is spelled out
    /// because rustc 1.95 crashes on `..shape` in a closure if it is a named constant.
    pub nudges: [f32; 9],
    /// Each point, from the lower right corner of its digit.
    pub point: Point,
    /// The colon's middle, from the middle of its gap.
    pub colon: Point,
    /// From the colon's middle to its lower dot.
    pub colon_dot: Point,
    /// The apostrophe, from the top of the middle of its gap.
    pub apostrophe: Point,
}

impl Shape {
    /// The proportions of a common display.
    pub fn usual(layout: Layout) -> Self {
        Self {
            layout,
            pitch: 0.95,
            width: 0.5,
            stroke: 0.12,
            group: layout.digits.div_ceil(2),
            group_gap: 0.0,
            nudges: [0.0; MAX_DIGITS],
            point: [0.2, 0.0],
            colon: [0.0, 0.0],
            colon_dot: [0.0, 0.22],
            apostrophe: [0.0, 0.0],
        }
    }

    /// Every bar, with the position of its digit.
    pub fn bars(&self) -> impl Iterator<Item = (u8, Segment)> + Clone + use<> {
        (0..self.layout.digits).flat_map(|position| BARS.map(|segment| (position, segment)))
    }

    /// From the first digit's left centre line to the last one's right, leaving nudges aside.
    pub fn span(&self) -> f32 {
        self.offset(self.layout.digits - 1) + self.width
    }

    /// From the first digit to the regular place of this one.
    pub fn offset(&self, position: u8) -> f32 {
        f32::from(position) * self.pitch + f32::from(position / self.group) * self.group_gap
    }

    /// The middle of a digit.
    pub fn digit_x(&self, position: u8) -> f32 {
        self.offset(position) - (self.span() - self.width) / 2.0 + self.nudges[usize::from(position)]
    }

    /// The middle of the gap that has this many digits to its left.
    pub fn gap_x(&self, after: u8) -> f32 {
        match after {
            0 => self.digit_x(0) - self.pitch / 2.0,
            _ if after >= self.layout.digits => self.digit_x(self.layout.digits - 1) + self.pitch / 2.0,
            _ => (self.digit_x(after - 1) + self.digit_x(after)) / 2.0,
        }
    }

    /// The middle of a segment or point.
    pub fn segment_centre(&self, position: u8, segment: Segment) -> Point {
        let side = self.width / 2.0;
        let [x, y] = match segment {
            Segment::A => [0.0, -0.5],
            Segment::B => [side, -0.25],
            Segment::C => [side, 0.25],
            Segment::D => [0.0, 0.5],
            Segment::E => [-side, 0.25],
            Segment::F => [-side, -0.25],
            Segment::G => [0.0, 0.0],
            Segment::Point => [side + self.point[0], 0.5 + self.point[1]],
        };
        [self.digit_x(position) + x, y]
    }

    /// From the middle of a dot to just clear of its edge.
    pub fn dot_reach(&self) -> f32 {
        0.08 + 0.5 * self.stroke
    }

    /// From an LED's centre line to the edge of its core.
    fn core_reach(&self) -> f32 {
        (self.stroke * 0.25).min(0.04)
    }

    pub fn dot_core(&self, centre: Point) -> Patch {
        Patch { centre, half: [self.core_reach(); 2] }
    }

    /// The core of an LED: clear of its edges, and of the ends where its neighbours shine in.
    pub fn cores(&self, led: Led) -> Vec<Patch> {
        let thin = self.core_reach();
        let dot = |centre| self.dot_core(centre);
        match led {
            Led::Digit(position, segment) => {
                let half = match segment {
                    Segment::Point => [thin, thin],
                    _ if is_level(segment) => [((self.width - self.stroke) * 0.25).max(thin), thin],
                    _ => [thin, ((0.5 - self.stroke) * 0.25).max(thin)],
                };
                vec![Patch { centre: self.segment_centre(position, segment), half }]
            }
            Led::Colon => {
                let [x, y] =
                    [self.gap_x(self.layout.colon_after.unwrap_or(0)) + self.colon[0], self.colon[1]];
                [-1.0, 1.0]
                    .map(|way| dot([x + way * self.colon_dot[0], y + way * self.colon_dot[1]]))
                    .to_vec()
            }
            Led::Apostrophe => {
                let x = self.gap_x(self.layout.apostrophe_after.unwrap_or(0));
                vec![dot([x + self.apostrophe[0], self.apostrophe[1] - 0.5])]
            }
        }
    }

    /// Bare face close to an LED.
    pub fn surroundings(&self, led: Led) -> Vec<Patch> {
        let places = match led {
            Led::Digit(position, segment) => {
                let ([x, y], middle) = (self.segment_centre(position, segment), self.digit_x(position));
                match segment {
                    Segment::Point => vec![[x, y + 0.22]],
                    _ if is_level(segment) => vec![[x, y - 0.25], [x, y + 0.25]],
                    _ => vec![[middle, y]],
                }
            }
            Led::Colon => vec![[self.cores(led)[0].centre[0] + self.colon_dot[0], self.colon[1]]],
            Led::Apostrophe => {
                self.cores(led).iter().map(|dot| [dot.centre[0], dot.centre[1] - 0.22]).collect()
            }
        };
        places.into_iter().map(|centre| Patch { centre, half: [0.04, 0.04] }).collect()
    }
}

/// Whether a bar lies level, as A, D and G do.
pub(crate) fn is_level(segment: Segment) -> bool {
    matches!(segment, Segment::A | Segment::D | Segment::G)
}
