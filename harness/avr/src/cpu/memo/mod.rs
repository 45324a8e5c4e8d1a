//! Remembers what stretches of code did, so that the same inputs need not be worked through again.
//!
//! A display spends its life repeating a few routines and interrupt handlers. A stretch begins at a call or
//! a vector, and is stored with every byte that its outcome depended on. So what is remembered can only
//! change the speed, and all chips on a thread that run one program share it.

mod dataflow;
mod recorder;
mod stretch;

use std::cell::RefCell;

use super::Data;
use crate::io::Io;
pub(super) use recorder::record;
use stretch::{Input, Stretch};

/// A place is recorded this often, and after that only as far as its stretches are being used.
const FREE_RECORDINGS: i32 = 128;
const REPLAYS_PER_RECORDING: i32 = 16;
/// With this many nodes, about 5 MB, all is forgotten.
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
            if memo.program_id != Some(program_id) || memo.nodes.len() >= MOST_NODES {
                *memo = Self { program_id: Some(program_id), places: Vec::new(), nodes: vec![Node::Unknown] };
            }
            work(memo)
        })
    }

    /// What to do at `pc`, when no more than `spare_cycles` may pass unchecked.
    #[inline]
    pub(super) fn recall(&mut self, pc: usize, data: &Data, io: &Io, spare_cycles: u64) -> Recall<'_> {
        if pc >= self.places.len() {
            self.places
                .resize(pc + 1, Place { root: UNKNOWN, credit: FREE_RECORDINGS * REPLAYS_PER_RECORDING });
        }
        let place = &mut self.places[pc];
        let mut index = place.root;
        loop {
            match &self.nodes[usize::from(index)] {
                Node::Fork { on, branches } => index = branches[usize::from(on.read(data, io))],
                Node::Leaf(stretch) if stretch.is_barred(io, spare_cycles) => return Recall::Execute,
                Node::Leaf(stretch) if stretch.first_mismatch(data, io).is_none() => {
                    place.credit = place.credit.saturating_add(1);
                    return Recall::Replay(stretch);
                }
                _ if place.credit < REPLAYS_PER_RECORDING || self.nodes.len() >= MOST_NODES => {
                    return Recall::Execute;
                }
                _ => {
                    place.credit -= REPLAYS_PER_RECORDING;
                    return Recall::Record;
                }
            }
        }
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
