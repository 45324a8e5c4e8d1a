//! Draws pictures of displays. It shares nothing with the reader's own idea of a face.

use image::{Rgb, Rgb32FImage, RgbImage};
use imageproc::filter::gaussian_blur_f32;
use segcheck_face::{Layout, Led, Leds, Segment};

/// A display and how it is photographed. Lengths are parts of the digits' outer height, and light
/// is linear, with 1 where the sensor clips.
#[derive(Clone, Copy, Debug)]
pub struct Drawing {
    pub layout: Layout,
    pub lit: Leds,
    pub height_px: f32,
    pub width: f32,
    pub pitch: f32,
    pub stroke: f32,
    pub slant: f32,
    /// Added to the gap that holds the colon.
    pub colon_room: f32,
    /// How far the colon's upper dot stands right of its lower one, beyond the digits' slant.
    pub colon_skew: f32,
    /// The light of the points, colon and apostrophe, as a part of that of the bars.
    pub dot_gain: f32,
    pub turn_degrees: f32,
    /// How much smaller things look for each unit to the right.
    pub recede: f32,
    /// From the middle of a point to the edge of its digit, as a part of the gap.
    pub point_offset: f32,
    pub led: [f32; 3],
    /// The dimmest digit gives this much less light than the brightest, as when an exposure cuts
    /// into the multiplexing.
    pub ripple: f32,
    pub unlit: f32,
    pub face: f32,
    /// What lies around the face.
    pub bezel: [f32; 3],
    /// The part of an LED's light that is scattered around it.
    pub glow: f32,
    pub blur_px: f32,
    /// Room light mirrored in the window, in a band across the digits.
    pub glare: f32,
}

impl Drawing {
    /// A red display, well exposed and seen straight on.
    pub fn new(layout: Layout, lit: Leds) -> Self {
        Self {
            layout,
            lit,
            height_px: 40.0,
            width: 0.56,
            pitch: 0.88,
            stroke: 0.1,
            slant: 0.15,
            colon_room: 0.0,
            colon_skew: 0.0,
            dot_gain: 1.0,
            turn_degrees: 0.0,
            recede: 0.0,
            point_offset: 0.4,
            ripple: 0.0,
            glare: 0.0,
            led: [0.9, 0.03, 0.02],
            unlit: 0.05,
            face: 0.01,
            bezel: [0.2; 3],
            glow: 0.1,
            blur_px: 0.7,
        }
    }

    pub fn picture(&self) -> RgbImage {
        let [width, height] = self.size_px();
        let mut room = Rgb32FImage::new(width, height);
        let mut emitted = room.clone();
        for (x, y, pixel) in room.enumerate_pixels_mut() {
            for [dx, dy] in [[-0.37, -0.12], [0.12, -0.37], [0.37, 0.12], [-0.12, 0.37]] {
                let place = self.on_face([x as f32 + dx, y as f32 + dy]);
                let led = self.led_at(place);
                let is_face = place[0].abs() < self.span() / 2.0 + 0.4 && place[1].abs() < 0.8;
                let reflected = if is_face { [led.map_or(self.face, |_| self.unlit); 3] } else { self.bezel };
                let shines = led.map_or(0.0, |led| self.brightness(led));
                let glare = self.glare * (-(place[0] + place[1] - 0.4).powi(2) * 4.0).exp();
                for channel in 0..3 {
                    pixel[channel] += (reflected[channel] + glare) / 4.0;
                    emitted[(x, y)][channel] += shines * self.led[channel] / 4.0;
                }
            }
        }
        let glow = gaussian_blur_f32(&emitted, 0.15 * self.height_px);
        for ((light, emitted), glow) in room.iter_mut().zip(emitted.iter()).zip(glow.iter()) {
            *light += emitted + self.glow * glow;
        }
        let light = gaussian_blur_f32(&room, self.blur_px);
        RgbImage::from_fn(width, height, |x, y| {
            Rgb(light[(x, y)].0.map(|light| (light.powf(0.45) * 255.0) as u8))
        })
    }

    /// The outer corners of the digits.
    pub fn corners(&self) -> [[f32; 2]; 4] {
        let side = self.span() / 2.0;
        [[-side, -0.5], [side, -0.5], [side, 0.5], [-side, 0.5]].map(|corner| self.in_picture(corner))
    }

    /// The middle of an LED in the picture.
    pub fn centre(&self, led: Led) -> [f32; 2] {
        self.in_picture(self.outline(led).0)
    }

    fn brightness(&self, led: Led) -> f32 {
        let phase = if let Led::Digit(position, _) = led { f32::from(position * 2 % 3) / 2.0 } else { 0.5 };
        let gain = if self.outline(led).1 == [0.0; 2] { self.dot_gain } else { 1.0 };
        f32::from(self.lit.contains(led)) * gain * (1.0 - self.ripple * phase)
    }

    fn span(&self) -> f32 {
        f32::from(self.layout.digits - 1) * self.pitch
            + self.width
            + self.layout.colon_after.map_or(0.0, |_| self.colon_room)
    }

    fn size_px(&self) -> [u32; 2] {
        let rise = self.span() * self.turn_degrees.to_radians().sin().abs();
        [1.1 * self.span() + 1.6, 2.2 + rise].map(|side| (side * self.height_px) as u32)
    }

    fn digit_x(&self, position: u8) -> f32 {
        let room = if self.layout.colon_after.is_some_and(|after| position >= after) {
            self.colon_room
        } else {
            0.0
        };
        f32::from(position) * self.pitch + room + (self.width - self.span()) / 2.0
    }

    /// An LED's middle, and how far its centre line reaches across and down.
    fn outline(&self, led: Led) -> ([f32; 2], [f32; 2]) {
        let (side, top) = ((self.width - self.stroke) / 2.0, (1.0 - self.stroke) / 2.0);
        let gap_x = |after: Option<u8>| {
            after.map_or(f32::MAX, |after| (self.digit_x(after - 1) + self.digit_x(after)) / 2.0)
        };
        let (position, segment) = match led {
            Led::Colon => return ([gap_x(self.layout.colon_after), 0.0], [0.0; 2]),
            Led::Apostrophe => return ([gap_x(self.layout.apostrophe_after), -top], [0.0; 2]),
            Led::Digit(position, segment) => (position, segment),
        };
        let (level, upright) = ([side, 0.0], [0.0, top / 2.0]);
        let ([x, y], reach) = match segment {
            Segment::A => ([0.0, -top], level),
            Segment::B => ([side, -top / 2.0], upright),
            Segment::C => ([side, top / 2.0], upright),
            Segment::D => ([0.0, top], level),
            Segment::E => ([-side, top / 2.0], upright),
            Segment::F => ([-side, -top / 2.0], upright),
            Segment::G => ([0.0, 0.0], level),
            Segment::Point => {
                ([self.width / 2.0 + self.point_offset * (self.pitch - self.width), top], [0.0; 2])
            }
        };
        ([self.digit_x(position) + x, y], reach)
    }

    /// Bars have pointed ends and marks are round.
    fn led_at(&self, [x, y]: [f32; 2]) -> Option<Led> {
        if y.abs() > 0.55 {
            return None;
        }
        let is_near =
            |led: &Led| !matches!(*led, Led::Digit(at, _) if (self.digit_x(at) - x).abs() > self.pitch * 0.7);
        self.layout.leds().iter().filter(is_near).find(|&led| {
            let (centre, reach) = self.outline(led);
            let (across, down) = ((x - centre[0]).abs(), (y - centre[1]).abs());
            let bar =
                |along: f32, off: f32, reach: f32| off < self.stroke / 2.0 && along + off < reach - 0.012;
            match (led, reach) {
                (Led::Colon, _) => {
                    (x - centre[0] + y.signum() * self.colon_skew / 2.0).hypot(down - 0.2)
                        < 0.55 * self.stroke
                }
                (_, [0.0, 0.0]) => across.hypot(down) < 0.55 * self.stroke,
                (_, [reach, 0.0]) => bar(across, down, reach),
                (_, [_, reach]) => bar(down, across, reach),
            }
        })
    }

    fn in_picture(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let x = x - self.slant * y;
        let [x, y] = [x, y].map(|along| along / (1.0 + self.recede * x) * self.height_px);
        let ((sin, cos), [width, height]) = (self.turn_degrees.to_radians().sin_cos(), self.size_px());
        [width as f32 / 2.0 + x * cos - y * sin, height as f32 / 2.0 + x * sin + y * cos]
    }

    fn on_face(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let ((sin, cos), [width, height]) = (self.turn_degrees.to_radians().sin_cos(), self.size_px());
        let [x, y] = [x - width as f32 / 2.0, y - height as f32 / 2.0].map(|along| along / self.height_px);
        let [x, y] = [x * cos + y * sin, y * cos - x * sin];
        let [x, y] = [x, y].map(|along| along / (1.0 - self.recede * x));
        [x + self.slant * y, y]
    }
}
