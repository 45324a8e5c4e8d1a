//! Points, and shapes with four corners.

/// `[x, y]`. In a picture, whole numbers are the centres of pixels, and y runs down.
pub type Point = [f32; 2];
/// Corners, top left first and clockwise.
pub(crate) type Quad = [Point; 4];

pub(crate) fn distance(a: Point, b: Point) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub(crate) fn midpoint(a: Point, b: Point) -> Point {
    [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]
}

pub(crate) fn rectangle([x, y]: Point, [across, down]: Point) -> Quad {
    [[x - across, y - down], [x + across, y - down], [x + across, y + down], [x - across, y + down]]
}

/// The lengths of the top, right, bottom and left.
pub(crate) fn sides(quad: Quad) -> [f32; 4] {
    [0, 1, 2, 3].map(|i| distance(quad[i], quad[(i + 1) % 4]))
}

/// Whether the corners make a convex shape and run clockwise.
pub(crate) fn is_clockwise(quad: Quad) -> bool {
    (0..4).all(|i| {
        let [from, through, to] = [0, 1, 2].map(|next| quad[(i + next) % 4]);
        let turn = (through[0] - from[0]) * (to[1] - from[1]) - (through[1] - from[1]) * (to[0] - from[0]);
        turn > 0.0 && turn.is_finite()
    })
}

pub(crate) fn is_in_picture([x, y]: Point, (width, height): (u32, u32)) -> bool {
    /// Half a pixel before the first would round away from it.
    const FIRST: f32 = -0.49;
    (FIRST..width as f32 - 0.5).contains(&x) && (FIRST..height as f32 - 0.5).contains(&y)
}
