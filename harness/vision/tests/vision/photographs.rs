//! The labelled photographs in `SEGCHECK_PHOTOS`, the ways they are spoiled, and how a reading is scored.

use std::path::{Path, PathBuf};

use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use imageproc::geometric_transformations::{Border, Interpolation, rotate_about_center};
use segcheck_vision::{Point, open_picture, read_photo};
use serde::Deserialize;

/// A row of `manifest.csv`.
#[derive(Deserialize)]
struct Row {
    file: PathBuf,
    set: String,
    text: String,
    digits: u8,
    corners: String,
}

#[derive(Clone)]
pub struct Photo {
    pub path: PathBuf,
    pub set: String,
    pub label: String,
    pub digits: u8,
    pub corners: Option<[Point; 4]>,
    pub picture: RgbImage,
}

/// Every photograph. The singles alternate between the half that the reader was developed on and
/// the half that was held out.
pub fn load(folder: &Path) -> Vec<Photo> {
    let mut halves = ["singles, development", "singles, held out"].into_iter().cycle();
    let mut manifest = csv::Reader::from_path(folder.join("manifest.csv")).expect("a manifest.csv");
    let photos = manifest.deserialize().map(|row| {
        let Row { file, set, text, digits, corners } = row.expect("a row of the manifest");
        let numbers: Vec<f32> = corners.split([' ', ',']).filter_map(|number| number.parse().ok()).collect();
        let corners = (numbers.len() == 8).then(|| [0, 2, 4, 6].map(|i| [numbers[i], numbers[i + 1]]));
        let set = if set == "singles" { halves.next().unwrap().to_owned() } else { set };
        let path = folder.join(file);
        Photo { picture: open_picture(&path).expect("a photograph"), path, set, label: text, digits, corners }
    });
    photos.collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Right,
    Unsure,
    Wrong,
}

impl Photo {
    pub fn read(&self) -> Outcome {
        match read_photo(&self.picture, self.digits, self.corners) {
            Ok(reading) if !reading.is_unsure() => self.judge(&reading.text()),
            _ => Outcome::Unsure,
        }
    }

    /// Blanks at either end do not count, and `?` in a label stands for any digit.
    pub fn judge(&self, text: &str) -> Outcome {
        let [label, text] =
            [&self.label, text].map(|text| text.trim_matches('_').chars().collect::<Vec<_>>());
        let agrees = label.len() == text.len() && label.iter().zip(&text).all(|(a, b)| a == b || *a == '?');
        if agrees { Outcome::Right } else { Outcome::Wrong }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    None,
    TurnedDegrees(f32),
    Halved,
    /// Every channel is multiplied by this.
    Darkened(f32),
    /// Red, green and blue are taken from these channels.
    Channels([usize; 3]),
}

impl Change {
    pub const ALL: [Self; 8] = [
        Self::None,
        Self::TurnedDegrees(5.0),
        Self::TurnedDegrees(-5.0),
        Self::TurnedDegrees(2.5),
        Self::Halved,
        Self::Darkened(0.5),
        Self::Channels([2, 1, 0]),
        Self::Channels([1, 0, 2]),
    ];

    pub fn apply(self, photo: &Photo) -> Photo {
        let (width, height) = photo.picture.dimensions();
        let recolour = |colour: &dyn Fn([u8; 3]) -> [u8; 3]| {
            (RgbImage::from_fn(width, height, |x, y| Rgb(colour(photo.picture[(x, y)].0))), photo.corners)
        };
        let (picture, corners) = match self {
            Self::None => recolour(&|pixel| pixel),
            Self::Darkened(gain) => recolour(&|pixel| pixel.map(|channel| (f32::from(channel) * gain) as u8)),
            Self::Channels(order) => recolour(&|pixel| order.map(|channel| pixel[channel])),
            Self::Halved => {
                let shrink = |along: f32, side: u32| (along + 0.5) * (side / 2) as f32 / side as f32 - 0.5;
                let corners =
                    photo.corners.map(|quad| quad.map(|[x, y]| [shrink(x, width), shrink(y, height)]));
                (imageops::resize(&photo.picture, width / 2, height / 2, FilterType::CatmullRom), corners)
            }
            Self::TurnedDegrees(degrees) => {
                let (angle, [cx, cy]) = (degrees.to_radians(), [width as f32 / 2.0, height as f32 / 2.0]);
                let (sin, cos) = angle.sin_cos();
                let turn = |[x, y]: Point| {
                    [cx + (x - cx) * cos - (y - cy) * sin, cy + (x - cx) * sin + (y - cy) * cos]
                };
                let black = Border::Constant(Rgb([0; 3]));
                let picture = rotate_about_center(&photo.picture, angle, Interpolation::Bilinear, black);
                (picture, photo.corners.map(|quad| quad.map(turn)))
            }
        };
        Photo { picture, corners, ..photo.clone() }
    }
}
