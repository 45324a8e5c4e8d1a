//! Remembers what stretches of code did, so that the same inputs need not be worked through again.
//!
//! A display spends its life repeating a few routines and interrupt handlers. A stretch begins at a call or
//! a vector, and is stored with every byte that its outcome depended on. So what is remembered can only
//! change the speed, and all chips on a thread that run one program share it.

mod dataflow;
mod recorder;
mod stretch;

use std::cell::RefCell;

use super::space::Data;
use crate::io::Io;
pub(super) use recorder::record;
use stretch::{Input, Stretch};

/// A place is recorded this often, and after that only as far as its stretches are being used.
const FREE_RECORDINGS: i32 = 256;
const REPLAYS_PER_RECORDING: i32 = 64;
/// Nearer to the deadline than this, a recording would come out too short.
const LEAST_SPARE_CYCLES: u64 = 128;
/// A place where most looks are in vain is passed by for a while.
const MOST_DOUBT: u16 = 64;
const DOUBT_LIFTED_BY_REPLAY: u16 = 4;
const RESTING_VISITS: u16 = 4096;
/// With this many nodes, about 8 MB, the stretches are forgotten. Credit is not, or code that never repeats
/// would be recorded without end.
const MOST_NODES: usize = 16_000;
/// The index of the one [`Node::Unknown`].
const UNKNOWN: u16 = 0;

thread_local! {
    static MEMO: RefCell<Memo> = RefCell::default();
}

/// A tree that leads to the only stretch that may fit the present state.
enum Node {
    Unknown,
    Fork { on: Input, branches: Box<[u16; 256]> },
    Leaf(Stretch),
}

/// A word of flash, as a place where stretches begin.
#[derive(Clone, Copy)]
struct Place {
    root: u16,
    /// Replays earn credit and recordings spend it.
    credit: i32,
    doubt: u16,
    /// The visits that are still to pass with no look.
    rest: u16,
}

impl Place {
    const NEW: Self =
        Self { root: UNKNOWN, credit: FREE_RECORDINGS * REPLAYS_PER_RECORDING, doubt: 0, rest: 0 };
}

pub(super) enum Recall<'a> {
    Replay(&'a Stretch),
    Record,
    Execute,
}

#[derive(Default)]
pub(crate) struct Memo {
    program_id: Option<u64>,
    places: Vec<Place>,
    nodes: Vec<Node>,
}

impl Memo {
    /// Lends this thread's memo, emptied if it was another program's.
    pub fn with<T>(program_id: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        MEMO.with_borrow_mut(|memo| {
            if memo.program_id != Some(program_id) {
                *memo = Self { program_id: Some(program_id), places: Vec::new(), nodes: vec![Node::Unknown] };
            } else if memo.nodes.len() >= MOST_NODES {
                memo.nodes.truncate(1);
                memo.places.iter_mut().for_each(|place| place.root = UNKNOWN);
            }
            work(memo)
        })
    }

    /// Notes a visit to `pc`, and tells whether to look for a stretch there.
    #[inline]
    pub(super) fn is_worth_a_look(&mut self, pc: usize) -> bool {
        let Some(place) = self.places.get_mut(pc).filter(|place| place.rest > 0) else { return true };
        place.rest -= 1;
        false
    }

    /// What to do at `pc`, when no more than `spare_cycles` may pass unchecked.
    #[inline(never)]
    pub(super) fn recall(&mut self, pc: usize, data: &Data, io: &Io, spare_cycles: u64) -> Recall<'_> {
        if pc >= self.places.len() {
            self.places.resize(pc + 1, Place::NEW);
        }
        let place = &mut self.places[pc];
        let mut node = &self.nodes[usize::from(place.root)];
        while let Node::Fork { on, branches } = node {
            node = &self.nodes[usize::from(branches[usize::from(on.read(data, io))])];
        }
        let may_record = place.credit >= REPLAYS_PER_RECORDING && self.nodes.len() < MOST_NODES;
        match node {
            Node::Leaf(stretch) if stretch.is_barred(io, spare_cycles) => {}
            Node::Leaf(stretch) if stretch.first_mismatch(data, io).is_none() => {
                place.credit = place.credit.saturating_add(1);
                place.doubt = place.doubt.saturating_sub(DOUBT_LIFTED_BY_REPLAY);
                return Recall::Replay(stretch);
            }
            _ if may_record && spare_cycles >= LEAST_SPARE_CYCLES => {
                place.credit -= REPLAYS_PER_RECORDING;
                place.doubt = 0;
                return Recall::Record;
            }
            _ => {}
        }
        place.doubt += 1;
        if place.doubt == MOST_DOUBT {
            (place.doubt, place.rest) = (0, RESTING_VISITS);
        }
        Recall::Execute
    }

    /// Makes the empty branch where the present state leads, by forking if a stretch is in the way.
    fn make_room(&mut self, pc: usize, data: &Data, io: &Io) -> Slot {
        let mut slot = Slot::Root(pc);
        loop {
            let index = *self.at(slot);
            match &self.nodes[usize::from(index)] {
                Node::Unknown => return slot,
                Node::Fork { on, .. } => slot = Slot::Branch(index, on.read(data, io)),
                Node::Leaf(stretch) => {
                    let Some(on) = stretch.first_mismatch(data, io) else { return slot };
                    let mut branches = Box::new([UNKNOWN; 256]);
                    branches[usize::from(on.value)] = index;
                    self.put(slot, Node::Fork { on, branches });
                }
            }
        }
    }

    fn put(&mut self, slot: Slot, node: Node) {
        *self.at(slot) = self.nodes.len() as u16;
        self.nodes.push(node);
    }

    fn at(&mut self, slot: Slot) -> &mut u16 {
        match slot {
            Slot::Root(pc) => &mut self.places[pc].root,
            Slot::Branch(fork, value) => match &mut self.nodes[usize::from(fork)] {
                Node::Fork { branches, .. } => &mut branches[usize::from(value)],
                _ => unreachable!("only forks have branches"),
            },
        }
    }
}

/// Where the index of a node is kept.
#[derive(Clone, Copy)]
enum Slot {
    Root(usize),
    Branch(u16, u8),
}
