//! Gathers frames of one exposure, and keeps the aim true meanwhile.

use std::sync::Arc;

use segcheck_face::Leds;

use super::aim::{Aim, STRONG};
use super::assessment::Assessment;
use super::centring::correction;
use super::register::register;
use super::samples::{Channels, Samples};
use super::shutter::{frames_to_see_all, mean_greys};
use super::view::ViewCheck;
use super::{LazyFrame, ReadError, Reader};

/// How many frames are averaged to find a unit that has moved.
const FRAMES_TO_FIND: usize = 4;
/// How often the unit is looked for: at once, and again with more frames to go by.
const MOST_SEARCHES: usize = 2;
const MOST_CENTRING_ROUNDS: usize = 3;
/// More noise is allowed for in a picture that the next cannot confirm, and more still before a change is believed.
const CAUTION_WHEN_ALONE: f32 = 1.5;
const CAUTION_FOR_CHANGE: f32 = 2.0;
/// How often the display may change meanwhile.
const MOST_CHANGES: usize = 2;

#[derive(Default)]
pub(super) struct Tracker {
    exposure_ms: f32,
    recent: Vec<Arc<dyn LazyFrame>>,
    /// They reach the weak channel once the strong one saturates.
    pub channels: Channels,
    /// The mean of the frames since the display last changed, or the aim.
    mean: Option<Samples>,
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

impl Tracker {
    pub fn new(exposure_ms: f32) -> Self {
        Self { exposure_ms, ..Self::default() }
    }

    /// Takes in a frame, and gives the mean so far and what it shows. There is no answer while more frames
    /// are needed to judge the view; `is_last` says that none will come.
    pub fn add(
        &mut self,
        reader: &mut Reader,
        frame: Arc<dyn LazyFrame>,
        is_last: bool,
    ) -> Result<Option<(&Samples, Assessment)>, ReadError> {
        reader.last_frame = Some(frame.clone());
        if self.is_full() {
            self.recent.remove(0);
        }
        self.recent.push(frame.clone());
        self.take_in(reader, &*frame)?;
        let is_ripe = is_last || self.is_full();
        let is_worth_a_search = is_ripe || (self.recent.len() == 1 && self.sees_whole_refresh());
        let (mut seen, mut view) = self.assess(reader, is_last);
        if !view.is_as_calibrated && is_worth_a_search && self.searches < MOST_SEARCHES {
            self.searches += if is_ripe { MOST_SEARCHES } else { 1 };
            if !self.find_unit(reader)? {
                return if is_ripe { Err(view.fault.unwrap_or(ReadError::Moved)) } else { Ok(None) };
            }
            (seen, view) = self.assess(reader, is_last);
            if is_ripe && view.fault.is_none() {
                reader.edge_match = view.edge_match;
            }
        }
        let needs_exact_aim =
            self.wants_exact_aim && seen.lit == reader.layout().leds() || !seen.unsure.is_empty();
        if is_ripe && needs_exact_aim && !self.is_centred && view.fault.is_none() {
            self.centre(reader)?;
            (seen, view) = self.assess(reader, is_last);
        }
        match view.fault {
            Some(fault) if is_ripe => Err(fault),
            _ if !view.is_as_calibrated && !is_ripe => Ok(None),
            _ => Ok(self.mean.as_ref().map(|mean| (mean, seen))),
        }
    }

    fn sees_whole_refresh(&self) -> bool {
        frames_to_see_all(self.exposure_ms) == 1
    }

    /// Whether there are enough recent frames to find the unit by.
    fn is_full(&self) -> bool {
        self.recent.len() == FRAMES_TO_FIND.max(frames_to_see_all(self.exposure_ms) / 3)
    }

    fn assess(&self, reader: &Reader, is_last: bool) -> (Assessment, ViewCheck) {
        let mean = self.mean.as_ref().expect("a frame has been taken in");
        let seen =
            Assessment::of(mean, reader, if is_last && mean.frames == 1 { CAUTION_WHEN_ALONE } else { 1.0 });
        let view = ViewCheck::of(mean, &seen, reader);
        (seen, view)
    }

    /// Adds a frame to the mean, which starts afresh if the display has changed.
    fn take_in(&mut self, reader: &Reader, frame: &dyn LazyFrame) -> Result<(), ReadError> {
        let one = Samples::of(frame, self.exposure_ms, &reader.aim, self.channels);
        let is_clipped = one.leds[STRONG].iter().any(|led| led.core_clipped + led.surround_clipped > 0.0);
        if self.channels == Channels::Strong && is_clipped {
            (self.channels, self.mean) = (Channels::Weak, None);
            return self.take_in(reader, frame);
        }
        if let Some(mut mean) = self.mean.take() {
            if self.sees_whole_refresh() {
                if mean.frames == 1 {
                    self.note(reader, &mean);
                }
                self.note(reader, &one);
            }
            let changed = self.ever_lit & self.ever_dark;
            if changed.is_empty() {
                mean.add(&one);
                self.mean = Some(mean);
                return Ok(());
            }
            (self.changes, self.changing) = (self.changes + 1, self.changing | changed);
            if self.changes > MOST_CHANGES {
                return Err(ReadError::Changing {
                    lit: self.ever_lit - self.changing,
                    changing: self.changing,
                });
            }
            self.recent.drain(..self.recent.len() - 1);
        }
        (self.ever_lit, self.ever_dark, self.mean) = (Leds::NONE, Leds::NONE, Some(one));
        Ok(())
    }

    /// Notes what one frame surely shows. A frame of a bad view says nothing of the display.
    fn note(&mut self, reader: &Reader, one: &Samples) {
        let seen = Assessment::of(one, reader, CAUTION_FOR_CHANGE);
        if ViewCheck::of(one, &seen, reader).fault.is_none() {
            self.ever_lit |= seen.clearly_lit;
            if !seen.is_faint {
                self.ever_dark |= reader.layout().leds() - seen.lit - seen.unsure;
            }
        }
    }

    /// Aims at where the recent frames show the unit.
    fn find_unit(&mut self, reader: &mut Reader) -> Result<bool, ReadError> {
        let greys = mean_greys(self.recent.iter().cloned().map(Ok))?;
        let Some(aim) = register(reader, &greys, self.exposure_ms) else { return Ok(false) };
        self.take_aim(reader, aim)?;
        self.centre(reader)?;
        Ok(true)
    }

    fn centre(&mut self, reader: &mut Reader) -> Result<(), ReadError> {
        self.is_centred = self.is_full();
        for _ in 0..MOST_CENTRING_ROUNDS {
            let (aim, stored) = (&reader.aim, reader.stored());
            let motion =
                self.mean.as_ref().and_then(|mean| correction(&aim.spots, &mean.leds[STRONG], &stored.leans));
            let moved =
                motion.and_then(|motion| stored.aim_after(&aim.geometry, [motion, aim.landmarks.motion]));
            let Some(aim) = moved else { break };
            self.take_aim(reader, aim)?;
        }
        Ok(())
    }

    /// Takes the recent frames in again, with a new aim.
    fn take_aim(&mut self, reader: &mut Reader, aim: Aim) -> Result<(), ReadError> {
        (reader.aim, self.mean) = (Arc::new(aim), None);
        self.recent.clone().iter().try_for_each(|frame| self.take_in(reader, &**frame))
    }
}
