//! Long seeded sequences against the model, for defects that nobody wrote a case for.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use segcheck_report::Profile;
use segcheck_spec::{Command, Family};

use super::failure::failure;
use crate::bench::{Bench, Stop};
use crate::diagnosis::diagnose_sequence;
use crate::ledger::{Demonstration, Ledger};
use crate::op::{Op, ruling};
use crate::options::Options;

/// How often a sequence is run again without the command that failed it, to reach what comes after.
const ROUNDS: usize = 3;

/// What a sequence is made of. Sequences take these in turn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mix {
    /// Every command, power cycles too, changing bus often.
    Everything,
    /// No clear and no setting, changing bus often.
    NoClear,
    /// Mostly characters, with no clear, on one bus: it overflows counters and wraps buffers.
    OneBus,
}

/// Runs sequence number `number`.
pub(crate) fn run_sequence(
    bench: &Bench,
    options: &Options,
    number: u32,
    ledger: &mut Ledger,
) -> Result<(), Stop> {
    let (start, mut ops) = (bench.blank_start(), generate(bench, options, number));
    ledger.cases += 1;
    for round in 0..ROUNDS {
        let whole =
            [ops.clone(), bench.full_inspection(start.settings(), &bench.after(&bench.blank_state(), &ops))]
                .concat();
        let Some((index, mismatch)) = bench.fair_trial(&start, &whole)?.failure else { break };
        ledger.failed_cases += u64::from(round == 0);
        let (length, mut is_long) = (ops.len(), false);
        for charge in diagnose_sequence(bench, &start, &whole[..=index], &mismatch, options.shrink_budget())?
        {
            ops.retain(|op| op.command() != Some(&charge.command));
            let failure = failure(bench, options, charge, false)?;
            is_long |= failure.demonstration.as_ref().is_some_and(Demonstration::is_long);
            ledger.failures.push(failure);
        }
        // A count that has run over would only do so again, on another command.
        if ops.len() == length || is_long || options.profile == Profile::Bench {
            break;
        }
    }
    Ok(())
}

fn generate(bench: &Bench, options: &Options, number: u32) -> Vec<Op> {
    let mut random = Pcg64::seed_from_u64(options.seed ^ u64::from(number) << 32);
    let mix = [Mix::Everything, Mix::NoClear, Mix::OneBus, Mix::Everything][number as usize % 4];
    let length = match (options.profile, mix) {
        (Profile::Full, Mix::Everything) => 600,
        (Profile::Full, _) => 3000,
        (_, Mix::Everything) => 60,
        _ => 400,
    };
    let (families, buses) = (usable_families(bench, mix), &bench.knowledge.buses);
    let mut bus = buses[number as usize / 4 % buses.len()];
    let mut ops = Vec::new();
    for _ in 0..length {
        if mix != Mix::OneBus && random.random_ratio(1, 3) {
            bus = *buses.choose(&mut random).unwrap_or(&bus);
        }
        let character_share = if mix == Mix::OneBus { 0.8 } else { 0.3 };
        let family =
            if random.random_bool(character_share) { families.first() } else { families.choose(&mut random) };
        let Some(family) = family else { break };
        let commands = if random.random_ratio(1, 3) && !family.edges.is_empty() {
            &family.edges
        } else {
            &family.commands
        };
        let Some(command) = commands.choose(&mut random) else { break };
        let is_repeated = random.random_ratio(1, 20) && !ruling(&bench.protocol, command).stores;
        ops.extend(vec![
            Op::Send(bus, command.clone());
            if is_repeated { random.random_range(2..10) } else { 1 }
        ]);
        if random.random_ratio(1, if mix == Mix::Everything { 4 } else { 12 }) {
            ops.push(Op::Look);
        }
        if mix == Mix::Everything && bench.description.abilities.power && random.random_ratio(1, 100) {
            ops.push(Op::Power);
        }
    }
    ops
}

/// The families of `mix`, characters first, without the commands that are known or likely to be broken.
fn usable_families(bench: &Bench, mix: Mix) -> Vec<Family> {
    let (protocol, knowledge) = (&*bench.protocol, &bench.knowledge);
    let (clear, character) =
        (protocol.spec.blankings[0].clone(), protocol.spec.characters(&[0]).swap_remove(0));
    let mut families = protocol.spec.families.clone();
    for family in &mut families {
        // Where two edges of one sort are broken, the values between them will be too.
        let is_misuse = |command: &Command| ruling(protocol, command).misuse.is_some();
        let broken: Vec<_> =
            family.edges.iter().filter(|&edge| knowledge.broken.contains(edge)).map(is_misuse).collect();
        let is_usable = |command: &Command| {
            let is_suspect = broken.iter().filter(|&&sort| sort == is_misuse(command)).count() >= 2;
            let is_in_mix =
                mix == Mix::Everything || !(ruling(protocol, command).stores || clear == [command.clone()]);
            is_in_mix
                && !is_suspect
                && !knowledge.broken.contains(command)
                && !knowledge.out_of_reach.contains(command)
        };
        family.commands.retain(is_usable);
        family.edges.retain(is_usable);
    }
    families.retain(|family| !family.commands.is_empty());
    families.sort_by_key(|family| !family.commands.iter().any(|command| command[0] == character[0]));
    families
}
