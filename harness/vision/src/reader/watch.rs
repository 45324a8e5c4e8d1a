//! Gathers frames of one exposure, and keeps the aim true meanwhile.

use std::convert::Infallible;
use std::sync::Arc;

use segcheck_face::Leds;

use super::aim::Aim;
use super::centring::correction;
use super::glance::{Depth, Glance, STRONG};
use super::levels::Reading;
use super::register::Search;
use super::shutter::frames_to_see_all;
use super::stack::Stack;
use super::{ReadError, Reader, Shot};

/// How many frames are averaged to find a unit that has moved.
const FRAMES_TO_FIND: usize = 4;
/// How often one watch looks for the unit: at once, and again with more frames to go by.
const MOST_SEARCHES: usize = 2;
const MOST_CENTRING_ROUNDS: usize = 3;
/// A change is believed only far beyond the noise.
const CAUTION_FOR_CHANGE: f32 = 2.0;
/// How often the display may change during one watch.
const MOST_CHANGES: usize = 2;

pub(super) struct Watch<'a> {
    reader: &'a mut Reader,
    exposure_ms: f32,
    recent: Vec<Arc<dyn Shot>>,
    /// It reaches the weak channel once the strong one saturates.
    pub depth: Depth,
    /// The mean of the frames since the display last changed, or the aim.
    mean: Option<Glance>,
    /// What single frames of those have surely shown.
    ever_lit: Leds,
    ever_dark: Leds,
    changes: usize,
    changing: Leds,
    searches: usize,
    is_centred: bool,
    /// Aim exactly at a display that is all lit, since its LEDs will be compared with each other.
    pub wants_exact_aim: bool,
}

/// What the frames so far show, with the view as it should be.
pub(super) struct Seen<'a> {
    pub reader: &'a Reader,
    pub mean: &'a Glance,
    pub reading: Reading,
}

impl<'a> Watch<'a> {
    pub fn new(reader: &'a mut Reader, exposure_ms: f32) -> Self {
        let (ever_lit, ever_dark, changing) = (Leds::NONE, Leds::NONE, Leds::NONE);
        Self {
            reader,
            exposure_ms,
            recent: Vec::new(),
            depth: Depth::Strong,
            mean: None,
            ever_lit,
            ever_dark,
            changes: 0,
            changing,
            searches: 0,
            is_centred: false,
            wants_exact_aim: false,
        }
    }

    /// Takes in a frame. There is no answer while more are needed to judge the view; `is_last` says
    /// that none will come.
    pub fn add(&mut self, shot: Arc<dyn Shot>, is_last: bool) -> Result<Option<Seen<'_>>, ReadError> {
        self.reader.last_shot = Some(shot.clone());
        if self.recent.len() == self.frames_to_find() {
            self.recent.remove(0);
        }
        self.recent.push(shot.clone());
        self.take_in(&*shot)?;
        let is_ripe = is_last || self.recent.len() == self.frames_to_find();
        let is_worth_a_search = is_ripe || (self.recent.len() == 1 && self.sees_whole_refresh());
        let (mut reading, mut view) = self.assess(is_last);
        if !view.is_as_calibrated() && is_worth_a_search && self.searches < MOST_SEARCHES {
            self.searches += if is_ripe { MOST_SEARCHES } else { 1 };
            let is_found = self.find_unit()?;
            (reading, view) = self.assess(is_last);
            if !is_found && is_ripe {
                return Err(view.fault().unwrap_or(ReadError::Moved));
            } else if !is_found {
                return Ok(None);
            } else if is_ripe && view.fault().is_none() {
                self.reader.edge_match = view.edge_match();
            }
        }
        let is_all_lit = reading.lit == self.reader.layout().leds();
        let needs_exact_aim = self.wants_exact_aim && is_all_lit || !reading.unsure.is_empty();
        if is_ripe && needs_exact_aim && !self.is_centred && view.fault().is_none() {
            self.centre()?;
            (reading, view) = self.assess(is_last);
        }
        match view.fault() {
            Some(fault) if is_ripe => Err(fault),
            _ if !view.is_as_calibrated() && !is_ripe => Ok(None),
            _ => Ok(self.mean.as_ref().map(|mean| Seen { reader: self.reader, mean, reading })),
        }
    }

    fn sees_whole_refresh(&self) -> bool {
        frames_to_see_all(self.exposure_ms) == 1
    }

    fn frames_to_find(&self) -> usize {
        FRAMES_TO_FIND.max(frames_to_see_all(self.exposure_ms) / 3)
    }

    fn assess(&self, is_last: bool) -> (Reading, super::view::View) {
        let mean = self.mean.as_ref().expect("a frame has been taken in");
        // One picture cannot be confirmed by the next.
        let caution = if is_last && mean.frames == 1 { 1.5 } else { 1.0 };
        let reading = self.reader.reading(mean, self.exposure_ms, caution);
        let view = self.reader.view(mean, &reading, self.exposure_ms);
        (reading, view)
    }

    /// Adds a frame to the mean, which starts afresh if the display has changed.
    fn take_in(&mut self, shot: &dyn Shot) -> Result<(), ReadError> {
        let one = Glance::at(shot, &self.reader.aim, &self.reader.tone, self.depth);
        if self.depth == Depth::Strong && one.is_clipped() {
            (self.depth, self.mean) = (Depth::Weak, None);
            return self.take_in(shot);
        }
        let Some(mut mean) = self.mean.take() else {
            (self.ever_lit, self.ever_dark, self.mean) = (Leds::NONE, Leds::NONE, Some(one));
            return Ok(());
        };
        if self.sees_whole_refresh() {
            if mean.frames == 1 {
                self.note(&mean);
            }
            self.note(&one);
        }
        let changed = self.ever_lit & self.ever_dark;
        if changed.is_empty() {
            mean.add(&one);
            self.mean = Some(mean);
            return Ok(());
        }
        self.changes += 1;
        self.changing |= changed;
        if self.changes > MOST_CHANGES {
            return Err(ReadError::Changing { lit: self.ever_lit - self.changing, changing: self.changing });
        }
        (self.ever_lit, self.ever_dark, self.mean) = (Leds::NONE, Leds::NONE, Some(one));
        self.recent.drain(..self.recent.len() - 1);
        Ok(())
    }

    /// Notes what one frame surely shows. A frame of a bad view says nothing of the display.
    fn note(&mut self, one: &Glance) {
        let reading = self.reader.reading(one, self.exposure_ms, CAUTION_FOR_CHANGE);
        if self.reader.view(one, &reading, self.exposure_ms).fault().is_none() {
            self.ever_lit |= reading.clearly_lit(&self.reader.aim.leds);
            if !reading.is_faint {
                self.ever_dark |= self.reader.layout().leds() - reading.lit - reading.unsure;
            }
        }
    }

    /// Aims at where the recent frames show the unit.
    fn find_unit(&mut self) -> Result<bool, ReadError> {
        let record = self.reader.record();
        let Ok(stack) = Stack::of(self.recent.iter().cloned().map(Ok::<_, Infallible>));
        let [strong, weak] = record.channels.map(|channel| stack.plane(channel, &self.reader.tone));
        let baseline = self.reader.baseline(self.exposure_ms);
        let gain = self.exposure_ms / baseline.exposure_ms;
        let profiles = baseline.profiles.iter().map(|profile| profile.scaled(gain)).collect();
        let spots = &self.reader.calibration().aim.spots;
        let search = Search { spots, strong: &strong, landmarks: &record.landmarks, profiles, weak: &weak };
        let Some(aim) = search.run().and_then(|poses| record.aim_after(&record.geometry, poses)) else {
            return Ok(false);
        };
        self.take_aim(aim)?;
        self.centre()?;
        Ok(true)
    }

    fn centre(&mut self) -> Result<(), ReadError> {
        self.is_centred = self.recent.len() == self.frames_to_find();
        for _ in 0..MOST_CENTRING_ROUNDS {
            let (aim, record) = (&self.reader.aim, self.reader.record());
            let pose =
                self.mean.as_ref().and_then(|mean| correction(aim, &mean.samples[STRONG], &record.leans));
            let Some(aim) = pose.and_then(|pose| record.aim_after(&aim.geometry, [pose, aim.landmark_pose]))
            else {
                break;
            };
            self.take_aim(aim)?;
        }
        Ok(())
    }

    /// Takes the recent frames in again, with a new aim.
    fn take_aim(&mut self, aim: Aim) -> Result<(), ReadError> {
        (self.reader.aim, self.mean) = (Arc::new(aim), None);
        self.recent.clone().iter().try_for_each(|shot| self.take_in(&**shot))
    }
}
