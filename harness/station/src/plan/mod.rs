//! The manufacturing test. It looks for faults of the board, so it keeps to the plainest commands, and to
//! what the specification says a display must do.

mod clock;
mod diagnosis;
mod file;
mod light;
mod parts;
mod patterns;
mod session;
mod setting;
mod stage;
mod storage;
mod wiring;

use segcheck_rig::{Deadlines, Link, Rig, RigFault};
use segcheck_spec::Protocol;

pub use file::Plan;
pub(crate) use file::check_name;
use patterns::Patterns;
use session::Session;
pub use stage::{Progress, Stage};
use wiring::Wiring;

use crate::{Grade, Record, Verdict};

impl Plan {
    /// Tests the unit to which `rig` has just given power, and puts the verdict and its grounds in `record`.
    pub fn run(
        &self,
        rig: &mut dyn Rig,
        protocol: &Protocol,
        deadlines: Deadlines,
        record: &mut Record,
        watch: &mut dyn FnMut(Progress),
    ) {
        let start = rig.elapsed();
        let patterns = self.check_rig(rig).and_then(|()| Patterns::new(protocol, self.draw_with));
        let result = patterns.map_err(RigFault::new).and_then(|patterns| {
            test(&mut Session {
                rig,
                protocol,
                deadlines,
                plan: self,
                patterns: &patterns,
                record,
                watch,
                stored_at: start,
                is_prompt: None,
            })
        });
        record.rig_time_ms = rig.elapsed().saturating_sub(start).as_millis() as u32;
        let has = |grade| record.measurements.iter().any(|measurement| measurement.grade == grade);
        record.verdict = match result {
            Ok(()) if record.findings.is_empty() && !has(Grade::Fail) => Verdict::Pass,
            Ok(()) => Verdict::Fail,
            Err(fault) => {
                // What a faulty rig saw is no ground for rework.
                (record.findings, record.error) = (Vec::new(), Some(fault.to_string()));
                record.frame = rig.frame().map(|frame| crate::Frame(frame.jpeg));
                Verdict::Error
            }
        };
        record.marginal = record.verdict == Verdict::Pass && has(Grade::Marginal);
    }

    /// A check that cannot run is never left out in silence.
    fn check_rig(&self, rig: &dyn Rig) -> Result<(), String> {
        let abilities = &rig.description().abilities;
        if let Some(bus) = self.buses.iter().find(|bus| !abilities.buses.contains(bus)) {
            return Err(format!("the rig has no {bus}; wire it, or leave it out of the plan's `buses`"));
        }
        if self.stored_setting.bus().is_some() && !abilities.power {
            return Err(
                "the rig cannot restart the unit; wire that, or plan `stored_setting = \"none\"`".into()
            );
        }
        Ok(())
    }
}

fn test(session: &mut Session) -> Result<(), RigFault> {
    let Some(link) = bring_up(session)? else {
        session.fail("dead", &["no response on any bus"]);
        return Ok(());
    };
    if !session.has_failed() {
        measure(session, link)?;
    }
    if !session.has_failed() {
        // The probe reads FFFF, which an operator would take for a verdict.
        session.send(link, &session.patterns.all.commands)?;
    }
    // The operator may pull the unit out as soon as there is a verdict.
    session.let_settings_be_stored()
}

/// Starts the unit and checks its wiring. One that has other than factory settings gets them, and starts again.
fn bring_up(session: &mut Session) -> Result<Option<Link>, RigFault> {
    let links: Vec<_> = session.plan.buses.iter().map(|&bus| session.link(bus)).collect();
    let check_wiring = |session: &mut Session, link, may_revive| {
        session.stage(Stage::Wiring, |session| {
            session.set_full_brightness(link)?;
            wiring::check(session, may_revive)
        })
    };
    let is_alive = match session.stage(Stage::Boot, |session| session.await_boot(&links))? {
        Some(link) if check_wiring(session, link, true)? == Wiring::Judged => return Ok(Some(link)),
        Some(_) => true,
        None => session.stage(Stage::Boot, |session| recover(session, &links))?,
    };
    if !is_alive {
        return Ok(None);
    }
    let restart = |session: &mut Session| {
        if session.rig.description().abilities.power {
            session.let_settings_be_stored()?;
            session.rig.power_cycle()?;
        }
        session.wake(&links)
    };
    let link = session.stage(Stage::Boot, restart)?;
    link.map(|link| check_wiring(session, link, false).map(|_| link)).transpose()
}

/// A unit that seems dead may be slow, dimmed to nothing, or have the setting of a test that was cut off. A
/// search of every rate and address would cost each dead unit many seconds, and is left to `segcheck recover`.
fn recover(session: &mut Session, links: &[Link]) -> Result<bool, RigFault> {
    let change = session.plan.stored_setting.for_test(session.protocol);
    let changed = change.as_ref().map(|change| change.link(session));
    for link in links.iter().copied().chain(changed) {
        session.set_full_brightness(link)?;
        if session.answers(link)? {
            change.iter().try_for_each(|change| change.undo(session))?;
            return Ok(true);
        }
    }
    Ok(false)
}

fn measure(session: &mut Session, link: Link) -> Result<(), RigFault> {
    let change = session.plan.stored_setting.for_test(session.protocol);
    let result = session.stage(Stage::Light, |session| {
        session.send(link, &session.patterns.all.commands)?;
        session.settle()?;
        let make_change = |session: &mut Session| change.iter().try_for_each(|change| change.make(session));
        match session.plan.buses.iter().find(|&&bus| Some(bus) != session.plan.stored_setting.bus()) {
            // The unit has time to store the setting while its light is measured.
            Some(&unchanged) => {
                make_change(session)?;
                light::check(session, session.link(unchanged))
            }
            None => light::check(session, link).and(make_change(session)),
        }
    });
    match change {
        Some(change) => session.stage(Stage::Storage, |session| {
            let result =
                result.and_then(|()| if session.has_failed() { Ok(()) } else { change.check(session) });
            result.and(change.undo(session))?;
            if session.has_failed() { Ok(()) } else { change.check_undone(session) }
        })?,
        None => result?,
    }
    if session.plan.measure_clock && !session.has_failed() {
        session.stage(Stage::Clock, |session| clock::fails(session, 0.0))?;
    }
    Ok(())
}
