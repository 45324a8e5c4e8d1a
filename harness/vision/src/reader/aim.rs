//! Where the reader looks.

use segcheck_face::{Led, Leds};

use super::PixelRun;
use super::landmarks::EdgeProfile;
use super::region::Region;
use super::spill::{Spill, Stroke};
use super::spot::{Axis, Spots};
use super::tone::ToneCurve;
use super::weights::{Weights, runs};
use crate::geometry::{Geometry, Kind, Projection};
use crate::stats::quantile;

/// The channel in which the LEDs are brightest, which shows a dim one best.
pub(super) const STRONG: usize = 0;
/// The channel in which they are faintest, which saturates last. Where glow has saturated the first,
/// lit can still be told from dark here.
pub(super) const WEAK: usize = 1;

/// The regions for one place of the display. Every list has the LEDs in the layout's order.
#[derive(Clone, Debug)]
pub(super) struct Aim {
    pub geometry: Geometry,
    pub leds: Vec<Led>,
    pub spots: Spots,
    pub regions: Vec<Region>,
    pub spill: Spill,
    pub tone: ToneCurve,
    pub channels: [usize; 2],
    pub landmarks: Landmarks,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Landmarks {
    pub weights: Vec<Weights>,
    /// How they have moved since calibration: with the unit, unless they are part of the jig.
    pub motion: Projection,
    /// Their pixels and the LEDs': with the LEDs in the strong channel, and in both.
    pub runs: [Vec<PixelRun>; 2],
}

impl Aim {
    /// The aim at `geometry`, with no landmarks yet, if all its regions lie in a picture of this size.
    pub fn new(
        geometry: Geometry,
        stroke: Stroke,
        size: [u32; 2],
        channels: [usize; 2],
        gamma: f32,
    ) -> Option<Self> {
        let (leds, spots): (Vec<_>, _) = (geometry.layout().leds().iter().collect(), Spots::of(&geometry));
        let is_inside =
            |spot: &Axis| (0..2).all(|axis| (0.0..size[axis] as f32).contains(&spot.centre[axis]));
        if spots.stroke_px >= size[0].min(size[1]) as f32
            || !spots.all.iter().all(|spot| is_inside(&spot.axis))
        {
            return None;
        }
        let regions: Vec<_> =
            (0..leds.len()).map(|slot| Region::over(&spots, slot, size)).collect::<Option<_>>()?;
        let (spill, tone) = (Spill::new(&spots, &regions, stroke, size[0] as usize), ToneCurve::new(gamma));
        Some(Self { geometry, leds, spots, regions, spill, tone, channels, landmarks: Landmarks::default() })
    }

    pub fn with_landmarks(self, edges: &[Axis], motion: Projection, size: [u32; 2]) -> Self {
        let size @ [width, _] = size.map(|side| side as usize);
        let weights = |edge: &Axis| EdgeProfile::weights(&edge.moved(motion), self.spots.stroke_px, size);
        let weights: Vec<_> = edges.iter().map(weights).collect();
        let of_leds = self.regions.iter().map(|region| &region.weights);
        let [strong, weak] = self.channels.map(|channel| runs(of_leds.clone(), channel, width));
        let first = [runs(weights.iter(), self.channels[WEAK], width), strong].concat();
        let runs = [first.clone(), [first, weak].concat()];
        Self { landmarks: Landmarks { weights, motion, runs }, ..self }
    }

    /// The LEDs at whose places in the list `holds` is true.
    pub fn leds_where(&self, holds: impl Fn(usize) -> bool) -> Leds {
        (0..self.leds.len()).filter(|&slot| holds(slot)).map(|slot| self.leds[slot]).collect()
    }

    /// For each LED, the middle one of `values` among the LEDs of its kind.
    pub fn usual_for_its_kind(&self, values: &[f32]) -> Vec<f32> {
        let of_kind = |kind| self.leds.iter().zip(values).filter(move |(led, _)| Kind::of(**led) == kind);
        self.leds.iter().map(|&led| quantile(of_kind(Kind::of(led)).map(|(_, value)| *value), 0.5)).collect()
    }

    /// Each LED's own contrast in a lamp test, and the LEDs that are unlike their kind. Those may be faulty,
    /// so they are given their kind's.
    pub fn full_levels(&self, contrasts: &[f32]) -> (Vec<f32>, Vec<usize>) {
        /// Good bars differ by less than this factor, and dots, which come in several sizes, by less than this.
        const SPREADS: [f32; 2] = [1.3, 1.5];
        let mut levels = self.spill.unmix(contrasts);
        let usual = self.usual_for_its_kind(&levels);
        let is_unlike = |&slot: &usize| {
            let spread = SPREADS[usize::from(Kind::of(self.leds[slot]) == Kind::Dot)];
            !(usual[slot] / spread..=usual[slot] * spread).contains(&levels[slot])
        };
        let suspects: Vec<_> = (0..levels.len()).filter(is_unlike).collect();
        suspects.iter().for_each(|&slot| levels[slot] = usual[slot]);
        (levels, suspects)
    }
}
