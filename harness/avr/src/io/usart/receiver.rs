//! Clock and data recovery, sample by sample, and the receive buffer.
//!
//! The line is constant between edges, so the samples are taken in arrears: at each edge, and when a
//! frame ends.

use std::collections::VecDeque;

use super::format::Format;
use crate::io::schedule::NEVER;

const BUFFER_FRAMES: usize = 2;
const VOTES_PER_BIT: u8 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Received {
    pub data: u16,
    pub framing_error: bool,
    pub parity_error: bool,
    /// Frames were lost just before this one.
    pub overrun: bool,
}

/// A frame that is coming in.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// The cycle of the next sample that votes.
    next_vote: u64,
    /// The bit in hand, counting the start bit as 0.
    position: u8,
    votes: u8,
    high_votes: u8,
    bits: u16,
}

#[derive(Clone, Default)]
pub(super) struct Receiver {
    /// The level of the line since the last edge.
    pub line: bool,
    /// Whether frames that are not addresses are dropped (MPCM).
    pub addresses_only: bool,
    last_sample: bool,
    /// Every sample before this cycle has been taken.
    sampled_until: u64,
    frame: Option<Frame>,
    /// The buffer, and behind it a frame that waits in the shift register.
    frames: VecDeque<Received>,
    overrun: bool,
    last_read: u8,
}

impl Receiver {
    /// Drops the frame in hand, and looks for a start bit from `now` on.
    pub fn restart(&mut self, line: bool, now: u64) {
        (self.line, self.last_sample, self.sampled_until, self.frame) = (line, line, now, None);
    }

    pub fn flush(&mut self) {
        self.frames.clear();
        self.overrun = false;
    }

    pub fn oldest(&self) -> Option<&Received> {
        self.frames.front()
    }

    pub fn take(&mut self) -> u8 {
        self.last_read = self.frames.pop_front().map_or(self.last_read, |frame| frame.data as u8);
        self.last_read
    }

    /// The cycle by which something may have come into the buffer, if the line stays as it is.
    pub fn next_due(&self, format: &Format) -> u64 {
        match self.frame {
            Some(frame) => {
                let bits_left = format.stop_position().saturating_sub(frame.position);
                let votes_left = VOTES_PER_BIT - 1 - frame.votes;
                frame.next_vote
                    + u64::from(bits_left) * format.bit_cycles()
                    + u64::from(votes_left) * format.sample_cycles
            }
            None if self.last_sample && !self.line => {
                format.aligned(self.sampled_until, format.sample_cycles)
            }
            None => NEVER,
        }
    }

    /// Takes the samples before the cycle `until`.
    pub fn sample_until(&mut self, until: u64, format: &Format) {
        loop {
            let mut cycle = match self.frame {
                Some(frame) => frame.next_vote,
                None if self.last_sample == self.line => break,
                None => format.aligned(self.sampled_until, format.sample_cycles),
            };
            if cycle >= until {
                break;
            }
            // Where all three votes of a bit find the line the same, the first two only need counting.
            let last_vote = cycle + 2 * format.sample_cycles;
            if let Some(frame) = self.frame.as_mut().filter(|frame| frame.votes == 0 && last_vote < until) {
                (frame.votes, frame.high_votes, frame.next_vote) = (2, 2 * u8::from(self.line), last_vote);
                (self.last_sample, cycle) = (self.line, last_vote);
            }
            self.sample(cycle, format);
        }
        self.sampled_until = self.sampled_until.max(until);
    }

    fn sample(&mut self, cycle: u64, format: &Format) {
        self.frame = self.frame.and_then(|frame| self.vote(frame, format));
        // The stop bit's last vote may already be the first sample of the next start bit. The
        // datasheet's limit for a fast sender depends on that.
        if self.frame.is_none() && self.last_sample && !self.line {
            let next_vote = cycle + (format.samples_per_bit / 2 - 1) * format.sample_cycles;
            self.frame = Some(Frame { next_vote, ..Frame::default() });
        }
        (self.last_sample, self.sampled_until) = (self.line, cycle + 1);
    }

    /// Counts one vote, and returns the frame unless it has ended.
    fn vote(&mut self, mut frame: Frame, format: &Format) -> Option<Frame> {
        frame.votes += 1;
        frame.high_votes += u8::from(self.line);
        if frame.votes < VOTES_PER_BIT {
            frame.next_vote += format.sample_cycles;
            return Some(frame);
        }
        let high = frame.high_votes >= 2;
        if frame.position >= format.stop_position() {
            self.finish(frame.bits >> 1, high, format);
            return None;
        }
        if frame.position == 0 {
            if high {
                return None;
            }
            // The new frame takes the shift register from one that was waiting there.
            self.overrun |= self.frames.len() > BUFFER_FRAMES;
            self.frames.truncate(BUFFER_FRAMES);
        }
        Some(Frame {
            next_vote: frame.next_vote + format.bit_cycles() - 2 * format.sample_cycles,
            position: frame.position + 1,
            bits: frame.bits | u16::from(high) << frame.position,
            ..Frame::default()
        })
    }

    fn finish(&mut self, bits: u16, stop_bit: bool, format: &Format) {
        let data = bits & format.data_mask();
        let is_address = if format.data_bits == 9 { data >> 8 != 0 } else { stop_bit };
        if is_address || !self.addresses_only {
            self.frames.push_back(Received {
                data,
                framing_error: !stop_bit,
                parity_error: format
                    .parity_bit(data)
                    .is_some_and(|bit| bit != (bits >> format.data_bits & 1 != 0)),
                overrun: std::mem::take(&mut self.overrun),
            });
        }
    }
}
