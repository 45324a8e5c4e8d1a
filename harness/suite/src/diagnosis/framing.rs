//! Tells a data byte that is taken for a command from a defect in the command that it belongs to.

use std::collections::BTreeSet;

use segcheck_spec::{Aspect, Protocol, State, When};

use super::examine::Fault;
use crate::bench::{Bench, Start, Stop};
use crate::op::{Op, ruling};

/// The bytes that start a command other than a character.
pub(crate) fn command_codes(protocol: &Protocol) -> BTreeSet<u8> {
    let character = protocol.spec.characters(&[0]).swap_remove(0);
    let families = protocol.spec.families.clone().into_iter();
    let commands =
        families.filter(|family| !family.commands.iter().any(|command| command[0] == character[0]));
    let commands = commands.flat_map(|family| family.commands);
    commands.filter(|command| ruling(protocol, command).misuse.is_none()).map(|command| command[0]).collect()
}

/// Whether `fault`, which the last of `ops` causes, comes from its data byte having a command's code.
pub(super) fn takes_data_for_command(
    bench: &Bench,
    start: &Start,
    ops: &[Op],
    fault: &Fault,
) -> Result<bool, Stop> {
    let (protocol, codes) = (&*bench.protocol, command_codes(&bench.protocol));
    let Some((Op::Send(bus, command), before)) = ops.split_last() else { return Ok(false) };
    let Some(slot) = (1..command.len()).find(|&slot| codes.contains(&command[slot])) else {
        return Ok(false);
    };
    let state = bench.after(&bench.state_at(start), before);
    let fails_with = |command: Vec<u8>| {
        let subject = Op::Send(*bus, command);
        let after = bench.after(&state, std::slice::from_ref(&subject));
        let tail = match fault.aspect {
            Aspect::Digits | Aspect::Marks => vec![Op::Look],
            _ => bench.full_inspection(state.settings, &after),
        };
        Ok::<_, Stop>(!bench.passes(start, &[before, &[subject], &tail].concat())?)
    };
    let (own, others): (Vec<_>, Vec<_>) =
        protocol.spec.families.clone().into_iter().partition(|family| family.commands.contains(command));
    let with_data = |data| [&command[..slot], &[data], &command[slot + 1..]].concat();
    let flipped = (0..8).map(|bit| command[slot] ^ 1 << bit).filter(|data| !codes.contains(data));
    let neighbours: Vec<_> =
        flipped.map(with_data).filter(|neighbour| protocol.commands(neighbour).len() == 1).collect();
    // Where the code is the very point of the command, as a reset at any time is, it is no data.
    let is_alike = |neighbour: &Vec<u8>| {
        protocol.model.blame(&state, neighbour, fault.aspect, When::AtOnce)
            == protocol.model.blame(&state, command, fault.aspect, When::AtOnce)
    };
    if !neighbours.iter().any(|neighbour| is_alike(neighbour) || ruling(protocol, command).misuse.is_some()) {
        return Ok(false);
    }
    // A defect in the command's own work survives the flip of some bit. Being a command code does not.
    for neighbour in neighbours {
        if fails_with(neighbour)? {
            return Ok(false);
        }
    }
    if own.first().is_some_and(|family| !changes(protocol, &state, &family.edges[0], fault.aspect)) {
        return Ok(true);
    }
    let mut same_data = others.into_iter().filter_map(|family| {
        family
            .commands
            .into_iter()
            .find(|other| other.get(slot) == command.get(slot) && codes.contains(&other[0]))
    });
    same_data.next().map_or(Ok(false), fails_with)
}

/// Whether it is the job of `command` to change `aspect`.
pub(super) fn changes(protocol: &Protocol, before: &State, command: &[u8], aspect: Aspect) -> bool {
    let mut after = before.clone();
    protocol.model.apply(&mut after, command);
    match aspect {
        Aspect::Digits | Aspect::Marks => before.face != after.face,
        Aspect::Cursor => before.cursor != after.cursor,
        Aspect::Brightness => before.settings.brightness != after.settings.brightness,
        Aspect::Baud => before.settings.baud != after.settings.baud,
        Aspect::Address => before.settings.address != after.settings.address,
        Aspect::Reply | Aspect::NextByte | Aspect::Unresponsive => false,
    }
}
