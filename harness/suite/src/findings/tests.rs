use std::collections::BTreeSet;

use segcheck_driver::{Mismatch, Op, Trial};
use segcheck_report::{Evidence, Symptom, Trigger};
use segcheck_rig::Step;
use segcheck_spec::{Aspect, Bus, When, common};

use super::explain::Context;
use super::group::defects;
use crate::failure::{Failure, Reproduction};
use crate::ledger::Ledger;

const CODES: [u8; 4] = [0x76, 0x77, 0x79, 0x7a];

/// A failure of `clause` that takes all of `commands`.
fn sequence(clause: &str, commands: &[&[u8]], aspect: Aspect) -> Failure {
    let ops: Vec<_> = commands.iter().map(|command| Op::Send(Bus::Uart, command.to_vec())).collect();
    let trial = Trial { steps: vec![Step::Bytes(commands.concat())], ..Trial::default() };
    let steps = Reproduction::new(&ops, trial, Evidence::default(), Mismatch::Acknowledged(0));
    let symptom =
        Symptom::LeavesWrong { command: commands[commands.len() - 1].into(), aspect, when: When::AtOnce };
    Failure {
        clause: clause.into(),
        is_diagnosed: true,
        ..Failure::new(&common::HOLDS, symptom, &[], Some(steps))
    }
}

fn alone(clause: &str, command: &[u8], aspect: Aspect) -> Failure {
    sequence(clause, &[command], aspect).triggered_by(Trigger::Command(command.into()))
}

/// The indexes of those of `failures` that no other explains. Every clause is a `must` but `should`.
fn kept<const N: usize>(failures: [Failure; N]) -> Vec<usize> {
    let ledger = Ledger {
        failures: failures
            .into_iter()
            .enumerate()
            .map(|(index, failure)| Failure { order: (0, index), ..failure })
            .collect(),
        command_codes: CODES.map(|code| Trigger::Command(vec![code])).into(),
        clause_parts: vec!["points".into(), "colon".into()],
        ..Ledger::default()
    };
    let musts =
        ledger.failures.iter().map(|failure| failure.clause.as_str()).filter(|&clause| clause != "should");
    let context = Context::new(&ledger, musts.collect());
    context.unexplained(&ledger.failures).iter().map(|failure| failure.order.1).collect()
}

#[test]
fn a_broken_command_explains_each_sequence_that_sends_it() {
    let with_it = sequence("b", &[&[0x79, 4], &[0x77, 1]], Aspect::Marks);
    let without = sequence("b", &[&[0x79, 3], &[0x77, 1]], Aspect::Marks);
    assert_eq!(kept([with_it, without, alone("a", &[0x79, 4], Aspect::Cursor)]), [1, 2]);
}

#[test]
fn a_broken_should_explains_nothing() {
    assert_eq!(
        kept([alone("should", b"k", Aspect::Digits), sequence("a", &[b"k", &[0x76]], Aspect::Digits)]),
        [0, 1]
    );
}

#[test]
fn a_command_is_explained_by_a_simpler_one_but_not_by_itself() {
    let relying = |clause, command, on: &[u8]| Failure {
        relies_on: [Trigger::Command(on.into())].into(),
        ..alone(clause, command, Aspect::Digits)
    };
    assert_eq!(kept([relying("a", &[0x79, 1], &[0x79, 1]), relying("b", &[0x7a, 1], &[0x79, 1])]), [0]);
}

#[test]
fn failures_that_explain_each_other_are_both_kept() {
    let relying = |command, on: &[u8]| Failure {
        relies_on: [Trigger::Command(on.into())].into(),
        ..alone("a", command, Aspect::Digits)
    };
    assert_eq!(kept([relying(b"1", b"2"), relying(b"2", b"1")]), [0, 1]);
}

#[test]
fn the_first_part_of_a_command_speaks_for_the_later_ones() {
    assert_eq!(
        kept([alone("colon", &[0x77, 0x10], Aspect::Marks), alone("points", &[0x77, 1], Aspect::Marks)]),
        [1]
    );
}

#[test]
fn misread_data_explains_a_clause_only_if_nothing_else_breaks_it() {
    let misread = alone(common::DATA_BYTES.id, &[0x7a, 0x76], Aspect::Digits);
    let [by_code, by_plain_data] = [0x76, 4].map(|data| alone("a", &[0x79, data], Aspect::Cursor));
    assert_eq!(kept([misread.clone(), by_code.clone()]), [0]);
    assert_eq!(kept([misread, by_code, by_plain_data]), [0, 1, 2]);
}

#[test]
fn a_character_that_misplaces_the_cursor_explains_a_row_of_characters() {
    let (row, mixed) =
        (sequence("b", &[b"1", b"2"], Aspect::Digits), sequence("b", &[b"1", &[0x76]], Aspect::Digits));
    assert_eq!(kept([alone("a", b"9", Aspect::Cursor), row, mixed]), [0, 2]);
}

#[test]
fn a_shorter_sequence_explains_one_that_has_all_its_kinds_of_command() {
    let longer = sequence("a", &[&[0x79, 1], &[0x7a, 9], &[0x77, 1]], Aspect::Marks);
    let other = sequence("a", &[&[0x76], &[0x7a, 9], &[0x77, 1]], Aspect::Marks);
    assert_eq!(kept([longer, other, sequence("b", &[&[0x79, 2], &[0x77, 2]], Aspect::Marks)]), [1, 2]);
}

#[test]
fn a_sequence_that_is_itself_explained_hides_no_other() {
    let (effect, own) = (
        sequence("b", &[b"1", &[0x79, 4]], Aspect::Cursor),
        sequence("c", &[&[0x79, 1], &[0x7a, 9]], Aspect::Digits),
    );
    assert_eq!(kept([alone("a", &[0x79, 4], Aspect::Cursor), effect, own]), [0, 2]);
}

#[test]
fn what_does_not_come_back_is_reported_only_if_nothing_else_is() {
    let mut once = sequence("a", &[&[0x76]], Aspect::Digits);
    once.reproduction.as_mut().unwrap().is_repeatable = false;
    assert_eq!(kept([once.clone()]), [0]);
    assert_eq!(kept([once, sequence("b", &[&[0x79, 1], &[0x7a, 9]], Aspect::Digits)]), [1]);
}

#[test]
fn many_commands_that_fail_alike_are_one_defect_and_an_odd_one_is_another() {
    let mut failures: Vec<_> = (4..9).map(|data| alone("a", &[0x79, data], Aspect::Cursor)).collect();
    failures.push(alone("a", &[0x79, 0xff], Aspect::Unresponsive));
    let sorted = defects(&Vec::from_iter(&failures), &BTreeSet::from(CODES));
    assert_eq!(BTreeSet::from_iter(sorted.iter().map(Vec::len)), [1, 5].into());
}
