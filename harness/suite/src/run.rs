//! A whole run: the survey, the edge values, then everything else side by side.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use segcheck_report::{Profile, Report};
use segcheck_rig::{Rig, RigFault};
use segcheck_spec::{Aspect, Command, Protocol, common};

use crate::bench::{Bench, Start, Stop};
use crate::cases::{self, Case, Runner};
use crate::diagnosis::command_codes;
use crate::empty_report::empty_report;
use crate::findings::conclude;
use crate::ledger::Failure;
use crate::limits::{self, Sweep};
use crate::op::hex;
use crate::options::{BENCH_EEPROM_WRITES, Options};
use crate::outcome::Outcome;
use crate::{observations, survey};

/// A part of a run that depends on no other part of its stage.
enum Job<'a> {
    Cases(Vec<Case<'a>>),
    Sequence(u32),
    Observations,
    Sweep(Sweep),
}

/// Runs the suite on a rig that has just given its display power, and hands the rig back with the display at
/// factory settings. The report has still to be judged.
pub fn run(rig: Box<dyn Rig>, protocol: Arc<Protocol>, options: &Options) -> (Report, Box<dyn Rig>) {
    let mut bench = Bench::new(rig, protocol, options.deadlines, options.interrupt.clone());
    if options.profile == Profile::Bench {
        bench.most_eeprom_writes = BENCH_EEPROM_WRITES;
    }
    let mut run = Run { options, outcome: Outcome::default(), groups: 0, possible: BTreeMap::new() };
    let mut ended = run.all_stages(&mut bench);
    if !bench.forks && !bench.knowledge.buses.is_empty() {
        // After a fault this is only an attempt, and a display that was never found has its finding.
        let restored = bench.restore(&[]);
        ended = ended.and(restored);
    }
    (run.report(&bench, ended), bench.into_rig())
}

struct Run<'a> {
    options: &'a Options,
    outcome: Outcome,
    /// How many groups have been given a number.
    groups: usize,
    /// How many cases the full profile has for each clause.
    possible: BTreeMap<&'static str, u64>,
}

impl Run<'_> {
    fn all_stages(&mut self, bench: &mut Bench) -> Result<(), Stop> {
        let options = self.options;
        if bench.knowledge.buses.is_empty() {
            return Err(RigFault::new("the rig has none of this specification's buses").into());
        }
        let Some(backgrounds) = survey::survey(bench, options, &mut self.outcome)? else { return Ok(()) };
        let edges = cases::edge_cases(bench, &backgrounds, options.profile).into_iter().map(Job::Cases);
        for (command, aspect) in self.stage(bench, edges.map(Some).collect(), false)? {
            // With a spare byte after it, the rest of what such a command does can still be checked.
            let is_swallower = aspect == Aspect::NextByte && command.len() == 1;
            if is_swallower { &mut bench.knowledge.swallowers } else { &mut bench.knowledge.broken }
                .insert(command);
        }
        if options.shard.is_some_and(|(index, _)| index != 1) {
            self.outcome.ledger.uncount();
        }
        let blank = bench.blank_start();
        self.count_possible(bench, &backgrounds, &blank);
        let sequences = options.sequence_count();
        let sweeps = limits::sweeps(bench, options, &mut self.outcome.limits.not_measured);
        let jobs = (cases::groups(bench, &backgrounds, &blank, options.profile).into_iter().map(Job::Cases))
            .chain((0..sequences).filter(|_| options.cases && options.only.is_none()).map(Job::Sequence))
            .chain([Job::Observations])
            .chain(sweeps.into_iter().map(Job::Sweep));
        let is_ours = |number: u32| options.shard.is_none_or(|(index, count)| number % count == index - 1);
        self.stage(
            bench,
            (0..).zip(jobs).map(|(number, job)| is_ours(number).then_some(job)).collect(),
            true,
        )?;
        Ok(())
    }

    /// Runs the jobs that are there, and gives the commands that failed on their own.
    fn stage(
        &mut self,
        bench: &Bench,
        jobs: Vec<Option<Job>>,
        shows_progress: bool,
    ) -> Result<Vec<(Command, Aspect)>, Stop> {
        let (options, done, has_stopped) = (self.options, AtomicUsize::new(0), AtomicBool::new(false));
        let work = |job: &Option<Job>| {
            let mut outcome = Outcome::default();
            let job = job.as_ref().filter(|_| !has_stopped.load(Relaxed));
            let ended = job.map_or(Ok(Vec::new()), |job| job.run(bench, options, &mut outcome));
            has_stopped.fetch_or(ended.is_err(), Relaxed);
            if let Some(progress) = options.progress.as_ref().filter(|_| shows_progress) {
                progress(done.fetch_add(1, Relaxed) + 1, jobs.len());
            }
            (outcome, ended)
        };
        let results: Vec<_> = bench.map(&jobs, work);
        let mut culprits = Ok(Vec::new());
        for (outcome, ended) in results {
            self.groups += 1;
            self.outcome.ledger.add_group(self.groups, outcome.ledger);
            self.outcome.add_measurements(outcome.limits, outcome.observations);
            culprits = culprits.and_then(|so_far| Ok([so_far, ended?].concat()));
        }
        culprits
    }

    fn count_possible(&mut self, bench: &Bench, backgrounds: &[Start], blank: &Start) {
        let codes = command_codes(&bench.protocol);
        let groups = [
            cases::edge_cases(bench, backgrounds, Profile::Full),
            cases::groups(bench, backgrounds, blank, Profile::Full),
        ];
        for case in groups.iter().flatten().flatten() {
            for clause in case.clauses(bench, &bench.state_at(case.start), &codes) {
                *self.possible.entry(clause.id).or_default() += 1;
            }
        }
    }

    fn report(mut self, bench: &Bench, ended: Result<(), Stop>) -> Report {
        let options = self.options;
        let ledger = &mut self.outcome.ledger;
        ledger.command_codes = command_codes(&bench.protocol).into_iter().map(|code| hex(&[code])).collect();
        ledger.tallies.retain(|clause, _| options.wants(clause));
        // What makes the cases fail or keeps them from running stays, whatever was asked for.
        let is_asked_for = |failure: &Failure| {
            options.wants(&failure.clause)
                || failure.clause.ends_with(".works")
                || failure.clause == common::EACH_LED.id
        };
        let is_blocked = ledger.tallies.keys().any(|clause| ledger.is_blocked(clause));
        if !is_blocked || ledger.failures.iter().any(is_asked_for) {
            ledger.failures.retain(is_asked_for);
        }
        // A display that has been seen to fail may well fail to recover: that is no doubt about the rig.
        let is_explained = |stop: &Stop| {
            matches!(stop, Stop::Lost | Stop::WornOut) && ledger.has_failure_of_a_must(&bench.protocol)
        };
        let error = ended.clone().err().filter(|stop| !is_explained(stop));
        let has_ended_early = ended.is_err() || self.possible.is_empty();
        let mut report = Report {
            error: error.as_ref().map(|stop| stop.to_string()),
            gave_up: ended.err().filter(|_| error.is_none()).map(|stop| stop.to_string()),
            ended_early: has_ended_early,
            hint: self.outcome.hint,
            caveats: [bench.description.caveats.clone(), self.outcome.caveats].concat(),
            eeprom_writes: bench.eeprom_writes(),
            device_seconds: (bench.device_time().as_secs_f64() * 10.0).round() / 10.0,
            observations: self.outcome.observations,
            limits: self.outcome.limits,
            ..empty_report(bench.description.clone(), &bench.protocol, options)
        };
        for (result, clause) in report.clauses.iter_mut().zip(bench.protocol.spec.clauses) {
            result.reason = Some(options.reason_to_skip(bench, clause, has_ended_early));
            result.cases_possible = self.possible.get(clause.id).copied().unwrap_or_default();
        }
        report.shard.iter_mut().for_each(|shard| shard.ledger = serde_json::json!(ledger));
        conclude(&mut report, ledger);
        report
    }
}

impl Job<'_> {
    fn run(
        &self,
        bench: &Bench,
        options: &Options,
        outcome: &mut Outcome,
    ) -> Result<Vec<(Command, Aspect)>, Stop> {
        match self {
            Self::Cases(cases) => {
                let mut runner = Runner::new(bench, options, &mut outcome.ledger);
                cases.iter().try_for_each(|case| runner.run(case))?;
                return Ok(runner.culprits);
            }
            Self::Sequence(number) => cases::run_sequence(bench, options, *number, &mut outcome.ledger)?,
            Self::Observations => observations::observe(bench, options, outcome)?,
            Self::Sweep(sweep) => sweep.run(bench, options, &mut outcome.limits)?,
        }
        Ok(Vec::new())
    }
}
