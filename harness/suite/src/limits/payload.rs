//! Bytes whose loss, repetition or corruption shows on the display.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use segcheck_face::Leds;
use segcheck_spec::Command;

use crate::bench::Bench;

/// About `bytes` bytes of characters. No character equals any of those that were last on its digit or its
/// neighbours, so a slip of any length shows. Odd trials of a long payload start with the points, which
/// nothing later overwrites.
pub(super) fn text(bench: &Bench, bytes: usize, trial: u32) -> Vec<Command> {
    let (protocol, probes) = (&bench.protocol, &bench.knowledge.probes);
    let mut random = Pcg64::seed_from_u64(u64::from(trial) << 16 | bytes as u64);
    let points = [0, 1].map(|position| protocol.spec.draw(Leds::NONE.with_digit(position, 0x80))).concat();
    let opening = if trial % 2 == 1 && bytes >= 16 { points } else { Vec::new() };
    let mut values: Vec<u8> = Vec::new();
    for _ in opening.concat().len()..bytes {
        let recent = &values[values.len().saturating_sub((probes.len() - 1).min(5))..];
        let fresh: Vec<_> = probes.iter().copied().filter(|value| !recent.contains(value)).collect();
        values.extend(fresh.choose(&mut random));
    }
    [opening, protocol.spec.characters(&values)].concat()
}

/// A picture of random segments, every byte of which stays visible, and which uses the high bits of a byte.
pub(super) fn drawing(bench: &Bench, trial: u32) -> Vec<Command> {
    let (protocol, mut random) = (&bench.protocol, Pcg64::seed_from_u64(trial.into()));
    loop {
        let masks: Vec<u8> =
            (0..protocol.spec.layout.digits).map(|_| random.random_range(0x40..0x70)).collect();
        let commands = protocol.spec.draw(Leds::from_digits(&masks));
        let is_broken = commands.iter().any(|command| bench.knowledge.broken.contains(command));
        if !is_broken || random.random_ratio(1, 20) {
            return commands;
        }
    }
}
