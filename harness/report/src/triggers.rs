//! A finding's triggers, written short: `79 04-ff` stands for 252 commands.

use std::collections::BTreeSet;

use crate::symptom::Trigger;

/// Every trigger that `pattern` stands for, spelled as in a report: commands, an LED or a power cycle.
pub(crate) fn expand(pattern: &str) -> Option<Vec<String>> {
    if let Ok(trigger) = pattern.parse::<Trigger>() {
        return Some(vec![trigger.to_string()]);
    }
    let (first, last) = pattern.split_once('-')?;
    let (first, &[high]) = (bytes_of(first)?, &bytes_of(last)?[..]) else { return None };
    let (&low, head) = first.split_last().filter(|&(&low, _)| low <= high)?;
    Some((low..=high).map(|byte| spell(head, byte)).collect())
}

/// `triggers`, with each run of commands that differ only in their last byte as one range.
pub(crate) fn abridge<'a>(triggers: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let (commands, names): (Vec<_>, Vec<_>) =
        triggers.into_iter().partition(|trigger| bytes_of(trigger).is_some());
    let commands: BTreeSet<_> = commands.into_iter().filter_map(|trigger| bytes_of(trigger)).collect();
    let split: Vec<_> = commands.iter().filter_map(|command| command.split_last()).collect();
    split
        .chunk_by(|(a, a_head), (b, b_head)| a_head == b_head && a.checked_add(1) == Some(**b))
        .map(|run| match *run {
            [(&low, head), .., (high, _)] => format!("{}-{high:02x}", spell(head, low)),
            _ => spell(run[0].1, *run[0].0),
        })
        .chain(names.into_iter().cloned())
        .collect()
}

/// [`abridge`], as a phrase of bounded length.
pub(crate) fn phrase<'a>(triggers: impl IntoIterator<Item = &'a String>) -> String {
    const MOST_RANGES: usize = 6;
    let ranges = abridge(triggers);
    match ranges.split_at_checked(MOST_RANGES) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => ranges.join(", "),
    }
}

fn bytes_of(text: &str) -> Option<Vec<u8>> {
    if let Ok(Trigger::Command(bytes)) = text.parse() { Some(bytes) } else { None }
}

fn spell(head: &[u8], last: u8) -> String {
    Trigger::Command([head, &[last]].concat()).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_expand_and_abridge_again() {
        let patterns = ["76", "79 04-06", "79 08", "79 fe-ff", "7a 00"];
        let commands: Vec<_> = patterns.iter().flat_map(|pattern| expand(pattern).unwrap()).collect();
        assert_eq!(commands, ["76", "79 04", "79 05", "79 06", "79 08", "79 fe", "79 ff", "7a 00"]);
        assert_eq!(abridge(&commands), patterns);
    }

    #[test]
    fn a_power_cycle_and_an_led_are_triggers_too() {
        let triggers = ["Power", "digit 2, segment b"].map(|pattern| expand(pattern).unwrap()).concat();
        assert_eq!(abridge(&triggers), ["power", "digit 2, segment B"]);
    }

    #[test]
    fn what_is_no_command_or_runs_backwards_is_refused() {
        for pattern in ["", "look", "79 05-04", "79 04-79 05", "79 04-", "-04"] {
            assert_eq!(expand(pattern), None, "{pattern}");
        }
    }
}
