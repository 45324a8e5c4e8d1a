//! The traffic before a deviation, as steps for `segcheck send`.

use std::time::Duration;

use segcheck_rig::{Action, Deadlines, Delivery, Event, Link, Player, Step};
use segcheck_spec::{Bus, Protocol, Settings};

use super::deviation::Deviation;

pub(super) fn steps(
    protocol: &Protocol,
    deadlines: Deadlines,
    events: &[Event],
    deviation: &Deviation,
) -> Vec<Step> {
    let first = deviation.history.first();
    let mut steps = first.map(|sent| set_up(protocol, deadlines, sent.settings)).unwrap_or_default();
    let mut gap = Duration::from_micros(Player::DEFAULT_GAP_US.into());
    let mut idle_from = None;
    for (index, event) in events
        .iter()
        .enumerate()
        .take(deviation.event + 1)
        .skip(first.map_or(deviation.event, |sent| sent.event))
    {
        let is_last = index == deviation.event;
        // The time that the steps themselves will wait before this one.
        let (mut waited, mut own) = (gap, Vec::new());
        match &event.action {
            Action::Write { delivery: Delivery::AddressRefused, .. }
            | Action::Look(_)
            | Action::Measure(_)
                if !is_last =>
            {
                continue;
            }
            Action::Write { link, bytes, gap: wanted, .. } => {
                own.extend(
                    (std::mem::replace(&mut gap, *wanted) != *wanted)
                        .then_some(Step::GapUs(wanted.as_micros() as u32)),
                );
                own.extend(choose(protocol, *link).into_iter().chain([Step::Bytes(bytes.clone())]));
            }
            Action::Read { bytes, .. } => own.push(Step::Read(bytes.len() as u8)),
            Action::PowerCycle => own.push(Step::Restart),
            Action::Look(_) | Action::Measure(_) => {
                waited += Duration::from_millis(deadlines.show_ms.into());
                own.push(if matches!(event.action, Action::Look(_)) { Step::Look } else { Step::Measure });
            }
            Action::Disturbance => {}
        }
        let idle =
            idle_from.replace(event.end).map(|from| event.start.saturating_sub(from)).unwrap_or_default();
        let wait_ms = idle.saturating_sub(waited).as_millis() as u32;
        steps.extend((wait_ms > 0).then_some(Step::WaitMs(wait_ms)).into_iter().chain(own));
    }
    steps
}

/// The steps that choose `link`, which also start a new transfer.
fn choose(protocol: &Protocol, link: Link) -> Vec<Step> {
    let has_rates = !protocol.spec.baud_rates.is_empty();
    match link {
        Link::Uart { baud } if has_rates => vec![Step::Baud(baud)],
        Link::I2c { address, hz, .. } if hz != protocol.spec.i2c_hz => {
            vec![Step::I2cHz(hz), Step::Address(address)]
        }
        Link::I2c { address, .. } => vec![Step::Address(address)],
        _ => vec![Step::Bus(link.bus())],
    }
}

/// Gives a new display `wanted`. Each setting is sent before the one that would cut its bus off.
fn set_up(protocol: &Protocol, deadlines: Deadlines, wanted: Settings) -> Vec<Step> {
    let spec = &protocol.spec;
    let address = wanted.address.filter(|_| wanted.address != spec.defaults.address);
    let baud = spec
        .baud_rates
        .iter()
        .find(|rate| Some(rate.baud) == wanted.baud && wanted.baud != spec.defaults.baud);
    let level = wanted.brightness.filter(|&level| usize::from(level) + 1 != spec.brightness_levels.len());
    let bus = if spec.buses.contains(&Bus::Spi) { Bus::Spi } else { spec.buses[0] };
    let send = |command: Vec<u8>| [Step::Bus(bus), Step::Bytes(command), Step::WaitMs(deadlines.store_ms)];
    let mut steps = Vec::new();
    if let Some((address, command)) = address.and_then(|address| Some((address, spec.set_address(address)?)))
    {
        steps.extend(send(command).into_iter().chain([Step::Power, Step::Address(address)]));
    }
    let level = level.and_then(|level| spec.brightness_levels.get(usize::from(level)));
    steps.extend(level.into_iter().chain(baud.map(|rate| &rate.command)).cloned().flat_map(send));
    steps
}
