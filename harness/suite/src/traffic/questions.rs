//! Finds the specification's questions in the traffic, to learn how this display settles the open choices.

use segcheck_rig::{Action, Event, Reading};
use segcheck_spec::{Expectation, Protocol};

use super::deviation::{Deviation, wrong_look};

/// The index of a look, the bytes since the last one, and its reading.
type Look = (usize, Vec<u8>, Reading);

/// The protocol as this display reads it, and the answers that break a clause.
pub(super) fn interpret(protocol: &Protocol, events: &[Event]) -> (Protocol, Vec<Deviation>) {
    let questions: Vec<_> = protocol.spec.questions.iter().map(|question| question.concat()).collect();
    let (mut looks, mut sent) = (Vec::<Look>::new(), Vec::new());
    for (index, event) in events.iter().enumerate().filter(|_| !questions.is_empty()) {
        match &event.action {
            Action::Write { bytes, .. } => sent.extend(bytes),
            Action::Look(Some(reading)) => looks.push((index, std::mem::take(&mut sent), *reading)),
            _ => {}
        }
    }
    let asks = |looks: &&[Look]| looks.iter().zip(&questions).all(|(look, asked)| look.1.ends_with(asked));
    let interpreted = looks.windows(questions.len().max(1)).find(asks).and_then(|answers| {
        let lit: Vec<_> = answers.iter().map(|look| look.2.lit).collect();
        let interpretation = protocol.model.interpret(&lit)?;
        let wrong = interpretation.broken.iter().map(|answer| {
            let (event, _, reading) = answers[answer.question];
            let expected = Expectation::exactly(protocol.spec.layout, answer.expected);
            let mismatch = wrong_look(&expected, reading, reading.lit ^ answer.expected);
            Deviation { event, mismatch, clause: Some(answer.clause), history: Vec::new() }
        });
        let wrong = wrong.collect();
        Some((interpretation.protocol, wrong))
    });
    interpreted.unwrap_or_else(|| (protocol.clone(), Vec::new()))
}
