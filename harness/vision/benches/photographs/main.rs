//! Reads the photographs in `SEGCHECK_PHOTOS` beside ssocr, then spoiled copies of them, then drawings of
//! random displays. An argument of `photos`, `spoiled` or `drawings` runs that part alone.

mod changes;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/vision/drawn.rs"]
mod drawn;
#[path = "../../tests/vision/photographs.rs"]
mod photographs;
#[path = "../../tests/vision/random.rs"]
mod random;

use std::collections::BTreeMap;
use std::ops::Range;
use std::process::Command;
use std::time::{Duration, Instant};

use changes::Change;
use photographs::{Grade, Photo};

/// The reader was developed on the seeds below 1000.
const DRAWING_SEEDS: Range<u64> = 1000..1200;
const HEADING: &str = "right unsure wrong   right";

type Sets<'a> = BTreeMap<&'a str, Vec<&'a Photo>>;

/// How many were right, unsure and wrong.
#[derive(Clone, Copy, Default)]
struct Tally([usize; 3]);

impl FromIterator<Grade> for Tally {
    fn from_iter<I: IntoIterator<Item = Grade>>(grades: I) -> Self {
        let mut tally = Self::default();
        grades.into_iter().for_each(|grade| tally.0[grade as usize] += 1);
        tally
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [right, unsure, wrong] = self.0;
        let percent = 100.0 * right as f32 / (right + unsure + wrong) as f32;
        write!(f, "{right:5} {unsure:6} {wrong:5} {percent:6.1}%")
    }
}

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wants = |part: &str| parts.is_empty() || parts.iter().any(|word| word == part);
    match std::env::var_os("SEGCHECK_PHOTOS") {
        Some(folder) => {
            let (photos, mut sets) = (photographs::load(folder.as_ref()), Sets::new());
            photos.iter().for_each(|photo| sets.entry(&photo.set).or_default().push(photo));
            if wants("photos") {
                beside_ssocr(&sets);
            }
            if wants("spoiled") {
                spoiled(&sets);
            }
        }
        None => eprintln!("no photographs: set SEGCHECK_PHOTOS to a folder with a manifest.csv"),
    }
    if wants("drawings") {
        drawings();
    }
}

fn beside_ssocr(sets: &Sets) {
    println!("{:22} {HEADING}  slowest | ssocr, its best setting for the set", "");
    for (name, set) in sets {
        let mut slowest = Duration::ZERO;
        let timed = |photo: &&Photo| {
            let start = Instant::now();
            let grade = photo.read();
            slowest = slowest.max(start.elapsed());
            grade
        };
        let tally: Tally = set.iter().map(timed).collect();
        let peer = best_of_ssocr(set).map_or("not installed".into(), |tally| tally.to_string());
        println!("{name:22} {tally} {:5} ms | {peer}", slowest.as_millis());
    }
}

fn spoiled(sets: &Sets) {
    for change in Change::ALL {
        println!("\n{:22} {HEADING}", format!("{change:?}"));
        let mut all = Vec::new();
        for (name, set) in sets {
            let grades: Vec<Grade> = set.iter().map(|photo| change.apply(photo).read()).collect();
            println!("{name:22} {}", grades.iter().copied().collect::<Tally>());
            all.extend(grades);
        }
        println!("{:22} {}", "all", all.into_iter().collect::<Tally>());
    }
}

fn drawings() {
    let read = |seed: u64| {
        let picture = random::picture(seed);
        [None, Some(random::rough_corners(seed))].map(|corners| random::read(seed, &picture, corners))
    };
    let grades: Vec<(u64, [Grade; 2])> = DRAWING_SEEDS.map(|seed| (seed, read(seed))).collect();
    println!("\n{:22} {HEADING}", "Drawings");
    for (parity, kind) in [(0, "numbers"), (1, "patterns")] {
        for (mode, given) in ["digit count", "corners"].into_iter().enumerate() {
            let of_kind = grades.iter().filter(|(seed, _)| seed % 2 == parity);
            let tally: Tally = of_kind.map(|(_, grades)| grades[mode]).collect();
            println!("{:22} {tally}", format!("{kind}, {given}"));
        }
    }
}

/// ssocr has no setting that suits every picture, so it is given the best of sixteen for each set.
fn best_of_ssocr(set: &[&Photo]) -> Option<Tally> {
    let settings = ["rec709", "maximum", "minimum", "red"]
        .map(|light| ["50", "70", "80", "90"].map(|level| [light, level]));
    let tallies =
        settings.as_flattened().iter().map(|setting| set.iter().map(|photo| ssocr(photo, setting)).collect());
    tallies.collect::<Option<Vec<Tally>>>()?.into_iter().max_by_key(|tally| tally.0[0])
}

/// It gets the corners as a crop. Its refusals count as unsure, and letter case is forgiven.
fn ssocr(photo: &Photo, [luminance, threshold]: &[&str; 2]) -> Option<Grade> {
    let mut command = Command::new("ssocr");
    command.args([
        "--number-digits=-1",
        "--foreground=white",
        "--luminance",
        luminance,
        "--threshold",
        threshold,
    ]);
    if let Some([top_left, top_right, bottom_right, bottom_left]) = photo.corners {
        let (left, top) = (top_left[0].min(bottom_left[0]) - 2.0, top_left[1].min(top_right[1]) - 2.0);
        let (right, bottom) =
            (top_right[0].max(bottom_right[0]) + 4.0, bottom_left[1].max(bottom_right[1]) + 2.0);
        command
            .arg("crop")
            .args([left, top, right - left, bottom - top].map(|pixels| format!("{:.0}", pixels.max(0.0))));
    }
    let output = command.arg(&photo.path).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout).trim().to_lowercase();
    let photo = Photo { label: photo.label.to_lowercase(), ..photo.clone() };
    Some(if output.status.success() { photo.judge(&text) } else { Grade::Unsure })
}
