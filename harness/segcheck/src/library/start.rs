//! Brings a display to the state that every test starts from, and sees that it is there.

use std::time::Duration;

use segcheck_face::Leds;
use segcheck_spec::{Bus, Command, Expectation};

use super::failure::side_by_side;
use super::model::Model;
use super::session::Session;
use super::trouble::Trouble;
use super::turn::Turn;
use crate::device::Device;

/// A way to blank the display.
type Blanking = (Bus, Vec<Command>);

pub(super) fn start(device: &Device) -> Result<Session, Trouble> {
    let deadlines = device.board.deadlines;
    let (turn, mut rig) = Turn::take(device)?;
    rig.wait(Duration::from_millis(deadlines.ready_ms.into()))?;
    // An emulated unit is new. A real one is as the last test left it, perhaps in mid-command.
    if !device.rig.is_emulated() {
        let recovered;
        (recovered, rig) = segcheck_suite::recover(rig, device.protocol.clone(), deadlines);
        recovered.map_err(Trouble::rig)?;
    }
    let mut session = Session::new(rig, turn, Model::new(device.protocol.clone()), deadlines);
    let blanking = choose_blanking(&mut session)?;
    interpret(&mut session, &blanking)?;
    let seen = look_after(&mut session, &blanking, &[])?;
    if !seen.is_empty() {
        let layout = device.board.layout;
        let drawing = side_by_side(layout, (Leds::NONE, Leds::NONE), (seen, Leds::NONE));
        return Err(Trouble::Failure(format!(
            "the display cannot be made blank to start the test\n\n{drawing}"
        )));
    }
    session.traffic.clear();
    Ok(session)
}

/// Any command may be broken, and that must fail its own test only. So this takes the first blanking after
/// which a character is shown as it should be, or else the one that came nearest.
fn choose_blanking(session: &mut Session) -> Result<Blanking, Trouble> {
    let protocol = session.model.protocol();
    let mut nearest: Option<(usize, Blanking)> = None;
    for bus in session.buses() {
        for commands in protocol.spec.blankings.clone() {
            let blanking = (bus, commands);
            let seen = look_after(session, &blanking, &protocol.spec.characters(&[0]))?;
            let wrong = expected_after(session, &blanking).wrong_leds(seen, Leds::NONE).len();
            if wrong == 0 {
                return Ok(blanking);
            }
            nearest = nearest.filter(|(fewest, _)| *fewest <= wrong).or(Some((wrong, blanking)));
            session.send(bus, &protocol.spec.filler)?;
        }
    }
    let no_bus = || Trouble::rig("this rig has none of the specification's buses");
    nearest.map(|(_, blanking)| blanking).ok_or_else(no_bus)
}

/// Not the session's own prediction, which expects nothing once a transfer has been refused.
fn expected_after(session: &Session, (bus, commands): &Blanking) -> Expectation {
    let protocol = session.model.protocol();
    let mut model = Model::new(protocol.clone());
    model.hear(*bus, &[commands.concat(), protocol.spec.characters(&[0]).concat()].concat());
    model.shows()
}

/// Asks how this firmware settles what its specification leaves open, so that the model follows it.
fn interpret(session: &mut Session, blanking: &Blanking) -> Result<(), Trouble> {
    let protocol = session.model.protocol();
    let questions = &protocol.spec.questions;
    let answers = questions.iter().map(|question| look_after(session, blanking, question));
    if let Some(interpretation) = protocol.model.interpret(&answers.collect::<Result<Vec<_>, _>>()?) {
        session.model.speak(interpretation.protocol.into());
    }
    Ok(())
}

/// What is lit, steadily or not, after the blanking and `commands`.
fn look_after(
    session: &mut Session,
    (bus, blanking): &Blanking,
    commands: &[Command],
) -> Result<Leds, Trouble> {
    session.send(*bus, &[blanking.concat(), commands.concat()].concat())?;
    let sight = session.look()?;
    Ok(sight.lit | sight.changing)
}
