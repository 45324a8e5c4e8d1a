//! The face of the emulated display, measured in strokes from its centre, with y downwards.

use segcheck_face::{Layout, Led, Segment};

pub(crate) type Point = [f32; 2];

pub(crate) const DIGIT_HEIGHT: f32 = 8.5;
const DIGIT_WIDTH: f32 = 4.9;
const PITCH: f32 = 8.0;
/// How far the digits lean to the right for each stroke of height.
const SLANT: f32 = 0.14;
/// The dark joint between the tips of two segments.
const JOINT: f32 = 0.14;
const DOT_RADIUS: f32 = 0.62;
/// The bare face around the digits.
const BORDER: Point = [3.2, 2.2];

/// A bar with pointed ends or a round dot, as it would stand on an upright digit.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Across { centre: Point, half_length: f32 },
    Upright { centre: Point, half_length: f32 },
    Dot { centre: Point },
}

impl Shape {
    /// Whether the shape holds a point of the face.
    pub(crate) fn holds(self, [x, y]: Point) -> bool {
        let bar = |along: f32, across: f32, half_length: f32| {
            across.abs() <= 0.5 && along.abs() + across.abs() <= half_length - JOINT
        };
        let upright_x = x + SLANT * y;
        match self {
            Self::Across { centre, half_length } => bar(upright_x - centre[0], y - centre[1], half_length),
            Self::Upright { centre, half_length } => bar(y - centre[1], upright_x - centre[0], half_length),
            Self::Dot { centre } => {
                (x + SLANT * centre[1] - centre[0]).powi(2) + (y - centre[1]).powi(2) <= DOT_RADIUS.powi(2)
            }
        }
    }

    /// The corners of a box on the face that holds the shape, and all within `margin` of it.
    pub(crate) fn corners(self, margin: f32) -> [Point; 4] {
        let ([x, y], [across, down]) = match self {
            Self::Across { centre, half_length } => (centre, [half_length, 0.5]),
            Self::Upright { centre, half_length } => (centre, [0.5 + SLANT * half_length, half_length]),
            Self::Dot { centre } => (centre, [DOT_RADIUS; 2]),
        };
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
            .map(|[right, low]| [x - SLANT * y + right * (across + margin), y + low * (down + margin)])
    }
}

/// Half the width and half the height of the display's body.
pub(crate) fn body(layout: Layout) -> Point {
    [(f32::from(layout.digits - 1) * PITCH + DIGIT_WIDTH) / 2.0 + BORDER[0], DIGIT_HEIGHT / 2.0 + BORDER[1]]
}

/// The shapes through which `led` shines.
pub(crate) fn shapes(layout: Layout, led: Led) -> Vec<Shape> {
    let digit_x = |position: f32| (position - f32::from(layout.digits - 1) / 2.0) * PITCH;
    let gap_x = |after: Option<u8>| digit_x(f32::from(after.unwrap_or(0)) - 0.5);
    let (side, end) = ((DIGIT_WIDTH - 1.0) / 2.0, (DIGIT_HEIGHT - 1.0) / 2.0);
    match led {
        Led::Colon => [-1.6, 1.6].map(|y| Shape::Dot { centre: [gap_x(layout.colon_after), y] }).into(),
        Led::Apostrophe => vec![Shape::Dot { centre: [gap_x(layout.apostrophe_after), -end] }],
        Led::Digit(position, segment) => {
            let x = digit_x(position.into());
            let across = |y| Shape::Across { centre: [x, y], half_length: side };
            let upright = |dx: f32, y| Shape::Upright { centre: [x + dx, y], half_length: end / 2.0 };
            vec![match segment {
                Segment::A => across(-end),
                Segment::B => upright(side, -end / 2.0),
                Segment::C => upright(side, end / 2.0),
                Segment::D => across(end),
                Segment::E => upright(-side, end / 2.0),
                Segment::F => upright(-side, -end / 2.0),
                Segment::G => across(0.0),
                Segment::Point => Shape::Dot { centre: [x + side + 1.7, end] },
            }]
        }
    }
}
