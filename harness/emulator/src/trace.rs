//! A logic analyser on the bus wires.

use std::io;

use segcheck_spec::Bus;
use vcd::{TimescaleUnit, Writer};

use crate::wire::Wire;

/// Who pulls a wire. It is high while neither pulls it low.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Side {
    Master,
    Display,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    at_ns: u64,
    wire: Wire,
    side: Side,
    high: bool,
}

/// What happened on the wires since a moment when the masters were idle.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    start_ns: u64,
    edges: Vec<Edge>,
}

impl Trace {
    pub fn starting_at(start_ns: u64) -> Self {
        Self { start_ns, edges: Vec::new() }
    }

    /// Edges may be noted in any order.
    pub fn note(&mut self, at_ns: u64, wire: Wire, side: Side, high: bool) {
        self.edges.push(Edge { at_ns, wire, side, high });
    }

    /// The wires of `buses` up to `end_ns`, as a VCD file.
    pub fn vcd(&self, buses: &[Bus], end_ns: u64) -> io::Result<String> {
        let mut vcd = Writer::new(Vec::new());
        vcd.timescale(1, TimescaleUnit::NS)?;
        vcd.add_module("display")?;
        let mut codes = [None; Wire::ALL.len()];
        for wire in Wire::ALL.into_iter().filter(|wire| buses.contains(&wire.bus())) {
            codes[wire as usize] = Some(vcd.add_wire(1, &format!("{wire:?}").to_lowercase())?);
        }
        vcd.upscope()?;
        vcd.enddefinitions()?;

        let mut written_ns = None;
        for (at_ns, wire, high) in self.changes() {
            let Some(code) = codes[wire as usize] else { continue };
            if written_ns.replace(at_ns) != Some(at_ns) {
                vcd.timestamp(at_ns)?;
            }
            vcd.change_scalar(code, high)?;
        }
        // Viewers and decoders drop an edge that nothing follows.
        vcd.timestamp((end_ns - self.start_ns).max(written_ns.unwrap_or(0) + 1))?;
        Ok(String::from_utf8_lossy(vcd.writer()).into_owned())
    }

    /// The first level of each wire and every change of it, timed from the start.
    fn changes(&self) -> Vec<(u64, Wire, bool)> {
        let mut edges = self.edges.clone();
        edges.sort_by_key(|edge| edge.at_ns);
        let mut sides = Wire::ALL.map(|wire| [wire.idles_high(), true]);
        let mut changes = Wire::ALL.map(|wire| (0, wire, wire.idles_high())).to_vec();
        for edge in edges {
            let sides = &mut sides[edge.wire as usize];
            let was_high = *sides == [true; 2];
            sides[edge.side as usize] = edge.high;
            if was_high != (*sides == [true; 2]) {
                changes.push((edge.at_ns.saturating_sub(self.start_ns), edge.wire, !was_high));
            }
        }
        changes
    }
}
