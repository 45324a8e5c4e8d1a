//! From what a unit showed to the parts that are at fault.

use segcheck_face::{Layout, Led, Leds};

use super::parts::{Bridge, Terms, bridges, parts, terms};

/// A fault of the unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Defect {
    pub(super) kind: &'static str,
    pub(super) cause: Terms,
    /// The LEDs to mark in the photograph.
    pub(super) leds: Leds,
}

impl Defect {
    /// A fault that is not of any LED.
    pub(super) fn new(kind: &'static str, cause: &[&str]) -> Self {
        Self { kind, cause: terms(cause), leds: Leds::NONE }
    }
}

/// What was to be lit, and what was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Observation {
    pub(super) expected: Leds,
    pub(super) lit: Leds,
    pub(super) changing: Leds,
}

impl Observation {
    pub(super) fn wrong(self) -> Leds {
        (self.expected ^ self.lit) | self.changing
    }
}

/// Explains every wrong LED. `observations` include one that is all lit and one that is blank, in which a bridge
/// does not show, so that two stuck LEDs are not taken for one.
pub(super) fn diagnose(layout: Layout, observations: &[Observation]) -> Vec<Defect> {
    let in_any = |leds: &dyn Fn(&Observation) -> Leds| {
        observations.iter().map(leds).fold(Leds::NONE, |all, leds| all | leds)
    };
    let changing = in_any(&|seen| seen.changing);
    let open = layout.leds() - in_any(&|seen| seen.lit) - changing;
    let stuck = layout.leds() - in_any(&|seen| layout.leds() - seen.lit) - changing;
    let mut defects = name_parts(layout, open, "open", "open");
    defects.extend(name_parts(layout, stuck, "stuck", "stuck on"));
    defects.extend(name_parts(layout, changing, "flicker", "flickers"));

    let known = open | stuck | changing;
    let mut rest = in_any(&|seen| seen.wrong()) - known;
    let bridges = bridges(layout);
    let mut fitting: Vec<_> = bridges.iter().filter(|bridge| fits(bridge, observations, known)).collect();
    fitting.sort_by_key(|bridge| std::cmp::Reverse((tied(bridge) & rest).len()));
    for bridge in fitting {
        let leds = tied(bridge) & rest;
        if !leds.is_empty() {
            defects.push(Defect {
                kind: "bridge",
                cause: [bridge.name.clone(), terms(&["bridged"])].concat(),
                leds,
            });
            // The colon and the apostrophe share their lines with segments, in a way that varies by board.
            rest = (rest - leds).with(Led::Colon, false).with(Led::Apostrophe, false);
        }
    }
    defects.extend(name_parts(layout, rest, "wrong", "does not follow its command"));
    defects
}

fn tied(bridge: &Bridge) -> Leds {
    bridge.pairs.iter().flatten().copied().collect()
}

/// Whether the bridge's LEDs always lit together: when either was to, or only when both were.
fn fits(bridge: &Bridge, observations: &[Observation], ignored: Leds) -> bool {
    let rules: [fn(bool, bool) -> bool; 2] = [|a, b| a || b, |a, b| a && b];
    rules.into_iter().any(|rule| {
        let holds = |seen: &Observation, &[a, b]: &[Led; 2]| {
            let lit = rule(seen.expected.contains(a), seen.expected.contains(b));
            [a, b].into_iter().all(|led| ignored.contains(led) || seen.lit.contains(led) == lit)
        };
        observations.iter().all(|seen| bridge.pairs.iter().all(|pair| holds(seen, pair)))
    })
}

/// One defect for each LED, or for a whole digit or segment line where all its LEDs are among `leds`.
pub(super) fn name_parts(layout: Layout, leds: Leds, kind: &'static str, symptom: &str) -> Vec<Defect> {
    let mut unnamed = leds;
    let mut defects = Vec::new();
    for (name, part) in parts(layout) {
        if (part - leds).is_empty() && !(part & unnamed).is_empty() {
            unnamed = unnamed - part;
            defects.push(Defect { kind, cause: [name, terms(&[symptom])].concat(), leds: part });
        }
    }
    defects
}

#[cfg(test)]
mod tests {
    use segcheck_face::Segment;

    use super::*;
    use crate::Finding;

    fn causes(fault: impl Fn(Leds) -> Leds) -> Vec<String> {
        let (all, pattern) = (Layout::plain(4).leds(), Leds::from_digits(&[0x55, 0x33, 0x0f, 0x69]));
        let observations = [all, Leds::NONE, pattern, all - pattern].map(|expected| Observation {
            expected,
            lit: fault(expected),
            changing: Leds::NONE,
        });
        diagnose(Layout::plain(4), &observations)
            .into_iter()
            .map(|defect| Finding::new(defect.kind, defect.cause).cause)
            .collect()
    }

    #[test]
    fn a_whole_dead_line_is_one_part() {
        assert_eq!(causes(|lit| lit.with_digit(2, 0)), ["digit 3 open"]);
        assert_eq!(causes(|lit| lit - Leds::from_digits(&[0x02; 4])), ["every digit, segment B open"]);
    }

    #[test]
    fn two_stuck_leds_are_no_bridge() {
        let causes = causes(|lit| lit | Leds::from_digits(&[0x03]));
        assert_eq!(causes, ["digit 1, segment A stuck on", "digit 1, segment B stuck on"]);
    }

    #[test]
    fn a_bridge_that_darkens_is_found_beside_an_open_led() {
        let fault = |lit: Leds| {
            let both = lit.digit(0) & lit.digit(1);
            lit.with_digit(0, both & !1).with_digit(1, both)
        };
        assert_eq!(causes(fault), ["digit 1, segment A open", "digit 1 and digit 2 bridged"]);
    }

    #[test]
    fn what_no_fault_explains_is_still_named() {
        let (a, g) = (Led::Digit(0, Segment::A), Led::Digit(3, Segment::G));
        assert_eq!(
            causes(|lit| lit.with(a, !lit.contains(g))),
            ["digit 1, segment A does not follow its command"]
        );
    }
}
