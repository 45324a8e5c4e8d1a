//! Goes through the events, and compares each look and reply with the model.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::Duration;

use segcheck_face::Leds;
use segcheck_rig::{Action, Deadlines, Delivery, Event, Light, Link, Reading};
use segcheck_spec::{Aspect, Bus, Command, Expectation, Level, Protocol, Settings, When, common};

use super::cause::{Defect, Evidence, aspect_of, defects};
use super::knowledge::{Knowledge, Trust, sets};
use super::light::{self, Sample};
use super::mismatch::{Mismatch, Sent, Symptom};
use super::pace::{Pace, is_promised_link, is_promised_transfer};
use super::rates::Rates;

/// A pattern is recognisable with one LED wrong for so many that are rightly lit.
const RIGHT_LEDS_FOR_A_WRONG_ONE: usize = 4;
/// No more commands than this are kept as the history of a mismatch.
const LONGEST_HISTORY: usize = 4096;

/// What is known of a display and its rig before the first event.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// How long the display may take.
    pub deadlines: Deadlines,
    /// It has factory settings, as a unit that has just been programmed does.
    pub is_new: bool,
    /// The rig can pause between the bytes of an I2C transfer. If not, the gaps of its events are only wishes.
    pub has_i2c_gaps: bool,
    /// The camera may take a dim LED for a dark one.
    pub misses_dim_leds: bool,
}

/// What the traffic shows of a display.
#[derive(Clone, Debug, Default)]
pub struct Assessment {
    /// What is wrong with it, `must` first.
    pub defects: Vec<Defect>,
    /// For each clause and bus, how many looks and replies bore it out.
    pub held: BTreeMap<(&'static str, Bus), u64>,
    /// How many looks and replies there were.
    pub checks: u64,
    /// How many of those could be judged.
    pub judged: u64,
    /// The buses that were written to, and on which nothing was seen to be obeyed.
    pub unproven_buses: BTreeSet<Bus>,
    /// A baud rate that was selected, and at which nothing was seen to be obeyed.
    pub unproven_baud: Option<u32>,
    /// The first look that had to be readable and was not.
    pub unreadable_event: Option<usize>,
    /// How many commands were sent that store a setting.
    pub stores: u64,
}

/// Holds a display to `protocol`, by all that was done to it and seen of it.
pub fn assess(protocol: &Protocol, conditions: Conditions, events: &[Event]) -> Assessment {
    let (protocol, wrong_answers) = interpret(protocol, events);
    let mut judge = Judge {
        protocol: &protocol,
        conditions,
        knowledge: Knowledge::new(&protocol, conditions.is_new),
        pace: Pace::new(conditions.deadlines),
        event: 0,
        unfinished: Vec::new(),
        reply: Vec::new(),
        may_be_out_of_order: false,
        is_bright_enough: true,
        last_lit: Leds::NONE,
        has_changed: false,
        sender: None,
        rates: Rates::default(),
        history: Vec::new(),
        blanked_at: 0,
        checked_to: 0,
        doubtful: Vec::new(),
        likely: Vec::new(),
        samples: Vec::new(),
        evidence: Evidence::default(),
        assessment: Assessment::default(),
    };
    for (index, event) in events.iter().enumerate() {
        judge.event = index;
        judge.follow(event);
        for answer in wrong_answers.iter().filter(|answer| answer.event == index) {
            let history = judge.history.clone();
            judge.evidence.mismatches.push(Mismatch { history, ..answer.clone() });
        }
    }
    judge.conclude(events)
}

/// The protocol as this display reads it, if the traffic asks the specification's questions. Also the wrong answers.
fn interpret(protocol: &Protocol, events: &[Event]) -> (Protocol, Vec<Mismatch>) {
    let questions: Vec<_> = protocol.spec.questions.iter().map(|question| question.concat()).collect();
    let (mut looks, mut sent) = (Vec::new(), Vec::new());
    for (index, event) in events.iter().enumerate() {
        match &event.action {
            Action::Write { bytes, .. } => sent.extend(bytes),
            Action::Look(Some(reading)) => looks.push((index, std::mem::take(&mut sent), reading.lit)),
            _ => {}
        }
    }
    let asks = |looks: &&[(usize, Vec<u8>, Leds)]| {
        looks.iter().zip(&questions).all(|(look, asked)| look.1.ends_with(asked))
    };
    let answers = (!questions.is_empty()).then(|| looks.windows(questions.len()).find(asks)).flatten();
    let interpreted = answers.and_then(|answers| {
        let interpretation =
            protocol.model.interpret(&answers.iter().map(|look| look.2).collect::<Vec<_>>())?;
        let wrong = interpretation.broken.iter().map(|answer| {
            let (event, _, lit) = answers[answer.question];
            let expected = Box::new(Expectation::exactly(protocol.spec.layout, answer.expected));
            let symptom = Symptom::Leds { expected, lit, wrong: lit ^ answer.expected };
            Mismatch { event, symptom, clause: Some(answer.clause), history: Vec::new() }
        });
        let wrong = wrong.collect();
        Some((interpretation.protocol, wrong))
    });
    interpreted.unwrap_or_else(|| (protocol.clone(), Vec::new()))
}

struct Judge<'a> {
    protocol: &'a Protocol,
    conditions: Conditions,
    knowledge: Knowledge<'a>,
    pace: Pace,
    /// The index of the event in hand.
    event: usize,
    /// The start of a command on UART, which has no transfers to cut it short.
    unfinished: Vec<u8>,
    /// What the last command gives to a read.
    reply: Vec<Option<u8>>,
    may_be_out_of_order: bool,
    /// A pattern has been read rightly at this brightness.
    is_bright_enough: bool,
    last_lit: Leds,
    /// The display has been seen to change since track was lost.
    has_changed: bool,
    /// The rate of the last transfer, if it was on UART and kept the pace, and what the model showed before it.
    sender: Option<(u32, Leds)>,
    rates: Rates,
    history: Vec<Rc<Sent>>,
    /// Where in the history the last blanking starts, and how much of it a look has followed.
    blanked_at: usize,
    checked_to: usize,
    /// Mismatches of a display that was in step, but not yet seen to obey.
    doubtful: Vec<Mismatch>,
    /// Those of them after which it was seen to, with nothing done to revive it.
    likely: Vec<Mismatch>,
    samples: Vec<Sample>,
    evidence: Evidence,
    assessment: Assessment,
}

impl Judge<'_> {
    fn follow(&mut self, event: &Event) {
        match &event.action {
            Action::Write { link, bytes, gap, delivery } => self.write(event, *link, bytes, *gap, *delivery),
            Action::Read { link, bytes, delivery } => self.read(event, *link, bytes, *delivery),
            Action::PowerCycle => self.power_cycle(event),
            Action::Look(Some(reading)) => self.look(event, *reading),
            Action::Look(None) if self.trust() == Trust::Confirmed && self.is_bright_enough => {
                self.assessment.unreadable_event.get_or_insert(self.event);
            }
            Action::Look(None) => {}
            Action::Measure(light) => self.measure(event, light),
            Action::Disturbance => {
                self.sender = None;
                self.meet_unpromised();
            }
        }
    }

    fn trust(&self) -> Trust {
        if self.may_be_out_of_order { Trust::None } else { self.knowledge.trust() }
    }

    fn lose_trust(&mut self) {
        self.knowledge.lose();
        self.unfinished.clear();
        self.reply.clear();
        (self.has_changed, self.may_be_out_of_order, self.is_bright_enough) = (false, false, false);
    }

    fn lose_track(&mut self) {
        self.lose_trust();
        self.history.clear();
        (self.blanked_at, self.checked_to) = (0, 0);
    }

    fn meet_unpromised(&mut self) {
        self.doubtful.clear();
        self.lose_track();
    }

    /// Starts a transfer, and says whether its bytes reached the display.
    fn reaches(
        &mut self,
        event: &Event,
        link: Link,
        delivery: Delivery,
        is_promised: bool,
        stores: bool,
    ) -> bool {
        let settings = self.knowledge.settings();
        let (is_own, other_address) = match link {
            Link::Uart { baud } => (settings.baud.is_none_or(|own| own == baud), None),
            Link::Spi { .. } => (true, None),
            Link::I2c { address, .. } => (true, Some(address).filter(|_| settings.address != Some(address))),
        };
        if other_address.is_some() && delivery == Delivery::AddressRefused {
            return false;
        }
        if !is_promised || !is_own {
            self.meet_unpromised();
        }
        self.assessment.unproven_buses.insert(link.bus());
        self.may_be_out_of_order |= self.pace.transfer(event, link.bus(), stores);
        match (delivery, other_address) {
            (Delivery::Sent, Some(address)) if settings.address.is_some() => {
                self.fail(Symptom::Acknowledged(address))
            }
            (Delivery::Sent, _) => {}
            (_, Some(_)) => self.lose_track(),
            (_, None) => self.fail(Symptom::Undelivered(delivery)),
        }
        if delivery == Delivery::Sent {
            self.knowledge.assume(link);
        }
        delivery == Delivery::Sent
    }

    fn write(&mut self, event: &Event, link: Link, bytes: &[u8], gap: Duration, delivery: Delivery) {
        let (protocol, bus) = (self.protocol, link.bus());
        let gap = if bus == Bus::I2c && !self.conditions.has_i2c_gaps { Duration::ZERO } else { gap };
        let whole = [&self.unfinished, bytes].concat();
        let commands = protocol.commands(&whole);
        let rest = whole[commands.iter().map(Vec::len).sum()..].to_vec();
        let is_split = bus != Bus::Uart && !(self.unfinished.is_empty() && rest.is_empty());
        let keeps_pace = self.pace.is_ready_for(event, link.bus())
            && !is_split
            && is_promised_transfer(protocol, bus, &commands, gap);
        let is_promised = keeps_pace && is_promised_link(protocol, link);
        self.sender = match link {
            Link::Uart { baud } if keeps_pace => Some((baud, self.knowledge.shows().lit())),
            _ => None,
        };
        let stores = commands.iter().filter(|command| protocol.response(command).stores).count();
        if !self.reaches(event, link, delivery, is_promised, stores > 0) {
            return;
        }
        self.assessment.stores += stores as u64;
        if bytes == protocol.spec.filler {
            self.knowledge.resynchronise();
        }
        commands.iter().for_each(|command| self.hear(bus, command));
        self.unfinished = rest;
        if !is_promised {
            self.lose_trust();
        }
    }

    fn hear(&mut self, bus: Bus, command: &Command) {
        self.remember(Some(bus), command);
        let response = self.knowledge.hear(bus, command);
        if let Some(length) = self.knowledge.just_blanked() {
            self.blanked_at = self.history.len().saturating_sub(length);
        }
        let sets_brightness = response.stores && sets(self.protocol, command).brightness.is_some();
        self.is_bright_enough &= !sets_brightness;
        if sets_brightness || self.protocol.spec.rescues.contains(command) {
            self.doubtful.clear();
        }
        self.reply = response.reply;
    }

    fn remember(&mut self, bus: Option<Bus>, command: &[u8]) {
        if self.history.len() == LONGEST_HISTORY {
            self.forget_history(LONGEST_HISTORY / 2);
        }
        let (before, settings) = (self.knowledge.state.clone(), self.knowledge.settings());
        let settings = Settings { baud: self.knowledge.selected_baud, ..settings };
        self.history.push(Rc::new(Sent {
            event: self.event,
            bus,
            command: command.into(),
            before,
            settings,
        }));
    }

    /// The first `count` commands have done no harm.
    fn forget_history(&mut self, count: usize) {
        let harmless: BTreeSet<_> = self.history.drain(..count).map(|sent| sent.command.clone()).collect();
        harmless.into_iter().for_each(|command| *self.evidence.harmless.entry(command).or_default() += 1);
        (self.blanked_at, self.checked_to) =
            (self.blanked_at.saturating_sub(count), self.checked_to.saturating_sub(count));
    }

    fn power_cycle(&mut self, event: &Event) {
        if !self.pace.power_cycle(event) || self.may_be_out_of_order {
            self.lose_track();
        }
        self.remember(None, &[]);
        self.knowledge.power_cycle();
        self.doubtful.clear();
        self.unfinished.clear();
        self.reply.clear();
    }

    fn read(&mut self, event: &Event, link: Link, read: &[u8], delivery: Delivery) {
        let reply = std::mem::take(&mut self.reply);
        self.assessment.checks += 1;
        let is_promised = read.len() == reply.len()
            && self.pace.is_ready_for(event, link.bus())
            && is_promised_link(self.protocol, link);
        if !self.reaches(event, link, delivery, is_promised, false) {
            return;
        }
        let expected: Vec<_> = reply.iter().zip(read).map(|(wanted, &byte)| wanted.unwrap_or(byte)).collect();
        let Some(query) = self.history.last().cloned() else { return };
        let clause = self.protocol.model.blame(&query.before, &query.command, Aspect::Reply, When::AtOnce);
        let is_right = expected == read;
        let symptom = Symptom::Reply { expected, read: read.into() };
        if !is_right && clause.level == Level::Must {
            self.fail(symptom);
        } else if self.trust() == Trust::Confirmed && reply.iter().any(Option::is_some) {
            self.assessment.judged += 1;
            match is_right {
                true => *self.assessment.held.entry((clause.id, link.bus())).or_default() += 1,
                false => {
                    self.evidence.mismatches.push(Mismatch { clause: Some(clause), ..self.here(symptom) })
                }
            }
        }
    }

    fn look(&mut self, event: &Event, reading: Reading) {
        let (expected, lit) = (self.knowledge.shows(), reading.lit);
        let wrong = expected.wrong_leds(lit, Leds::NONE) | (reading.changing - expected.unspecified_leds());
        let right = expected.lit() & lit;
        self.assessment.checks += 1;
        self.evidence.note(self.protocol.spec.layout.leds(), lit);
        // A blank display, or one that has not changed, may be deaf.
        let is_fresh = std::mem::replace(&mut self.last_lit, lit) != lit;
        let least = wrong.len() * RIGHT_LEDS_FOR_A_WRONG_ONE;
        let is_obeying = is_fresh && right.len() > least && self.knowledge.is_blanked();
        if is_obeying {
            self.knowledge.prove_assumptions(right, least);
        }
        if wrong.is_empty() && is_fresh && !right.is_empty() {
            self.pace.all_shown();
            self.may_be_out_of_order = false;
        }
        self.has_changed |= is_fresh;
        if wrong.is_empty() && !right.is_empty() && self.has_changed && self.knowledge.is_blanked() {
            if self.knowledge.trust() == Trust::None {
                // What came before the blanking may not have been promised.
                self.forget_history(self.blanked_at);
            }
            self.knowledge.confirm();
            self.is_bright_enough = true;
        }
        let is_due = self.pace.must_show(event) && self.unfinished.is_empty();
        let may_be_dim =
            self.conditions.misses_dim_leds && !self.is_bright_enough && (wrong & lit).is_empty();
        if let Some((selected, (sender, before))) = self.knowledge.selected_baud.zip(self.sender) {
            if wrong.is_empty() && is_fresh && !(right - before).is_empty() {
                self.rates.note(selected, sender, None);
            } else if is_due && right.len() <= least && !wrong.is_empty() && !may_be_dim {
                let miss = self.here(Symptom::Leds { expected: Box::new(expected.clone()), lit, wrong });
                self.rates.note(selected, sender, Some(miss));
            }
        }
        if wrong.is_empty() {
            let warning = expected.warning(lit, Leds::NONE);
            match warning.filter(|_| is_due && !may_be_dim && self.trust() == Trust::Confirmed) {
                Some((clause, wrong)) => {
                    let mismatch = self.here(Symptom::Leds { expected: Box::new(expected), lit, wrong });
                    self.evidence.mismatches.push(Mismatch { clause: Some(clause), ..mismatch });
                }
                None if self.trust() == Trust::Confirmed && (is_due || is_fresh) => self.hold(is_obeying),
                None => {}
            }
        } else if is_due && !may_be_dim {
            self.pace.not_shown();
            self.fail(Symptom::Leds { expected: Box::new(expected), lit, wrong });
        } else if is_due {
            self.lose_track();
        }
        if is_obeying {
            self.likely.append(&mut self.doubtful);
        }
    }

    /// Counts a look that was right for the last command that changed the display. Earlier ones may be covered up.
    fn hold(&mut self, shows_obedience: bool) {
        let (model, now) = (&self.protocol.model, self.knowledge.shows());
        let changed =
            self.history[self.checked_to..].iter().rev().find(|sent| model.shows(&sent.before) != now);
        if let Some((sent, bus)) = changed.and_then(|sent| Some((sent, sent.bus?))) {
            let leds = model.shows(&sent.before).lit() ^ now.lit();
            let blamed = model.blame(&sent.before, &sent.command, aspect_of(leds), When::AtOnce);
            let clauses =
                self.protocol.spec.parts_about(blamed, leds).into_iter().filter(|_| !leds.is_empty());
            let works = shows_obedience.then_some(common::works(bus).id);
            for id in clauses.map(|clause| clause.id).chain(works) {
                *self.assessment.held.entry((id, bus)).or_default() += 1;
            }
        }
        self.assessment.judged += u64::from(now.unspecified_leds() != self.protocol.spec.layout.leds());
        self.checked_to = self.history.len();
        if shows_obedience {
            self.forget_history(self.blanked_at);
        }
    }

    fn measure(&mut self, event: &Event, light: &Light) {
        let (pattern, level) = (self.knowledge.shows().lit(), self.knowledge.state.settings.brightness);
        let Some(level) = level.filter(|_| self.trust() == Trust::Confirmed && !pattern.is_empty()) else {
            return;
        };
        if light.resolution <= light::COARSEST_RESOLUTION {
            let light =
                pattern.iter().map(|led| light.levels[led.index()]).sum::<f32>() / pattern.len() as f32;
            let place = self
                .pace
                .must_show(event)
                .then(|| self.here(Symptom::Light { expected: light, measured: light }));
            self.samples.push(Sample { pattern, level, light, place });
        }
    }

    fn here(&self, symptom: Symptom) -> Mismatch {
        Mismatch { event: self.event, symptom, clause: None, history: self.history.clone() }
    }

    /// The display is not as the model is. Whatever the reason, its state is now unknown.
    fn fail(&mut self, symptom: Symptom) {
        let mut mismatch = self.here(symptom);
        let is_untouched = !self.history.is_empty() && self.checked_to == self.history.len();
        if is_untouched && matches!(mismatch.symptom, Symptom::Leds { .. }) {
            mismatch.clause = self.protocol.spec.own(common::HOLDS);
        }
        match self.trust() {
            Trust::Confirmed => {
                self.assessment.judged += 1;
                self.evidence.mismatches.push(mismatch);
            }
            Trust::InStep => self.doubtful.push(mismatch),
            Trust::None => {}
        }
        self.lose_track();
    }

    fn conclude(mut self, events: &[Event]) -> Assessment {
        let Assessment { held, unproven_buses, .. } = &mut self.assessment;
        unproven_buses.retain(|&bus| !held.contains_key(&(common::works(bus).id, bus)));
        self.evidence.unproven_buses.clone_from(unproven_buses);
        // The filler may have ended a command that stores, and so cost the next bytes. That does not happen twice, nor
        // keep a bus from ever being obeyed.
        if self.likely.len() > 1 || !unproven_buses.is_empty() {
            self.assessment.judged += self.likely.len() as u64;
            self.evidence.mismatches.append(&mut self.likely);
        }
        self.evidence.mismatches.extend(light::mismatches(&self.protocol.spec, &self.samples));
        self.evidence.mismatches.extend(self.rates.mismatches(&self.protocol.spec));
        self.assessment.unproven_baud = self.rates.unproven();
        let defects = defects(self.protocol, self.conditions.deadlines, events, &self.evidence);
        Assessment { defects, ..self.assessment }
    }
}
