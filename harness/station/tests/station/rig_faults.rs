use std::time::Duration;

use segcheck_emulator::{EmulatedRig, Readback};
use segcheck_rig::{Delivery, Description, Light, Link, Player, Reading, Rig, RigFault, Step};
use segcheck_spec::Bus;
use segcheck_station::{Record, Verdict};

use crate::units::Product;

/// A rig that can be broken.
struct Shaky {
    rig: EmulatedRig,
    description: Description,
    /// The camera stalls after this many.
    looks_left: usize,
    /// Nothing more goes on the wires after a stall, as if the station had lost power.
    dies: bool,
    cuts_power: bool,
}

impl Shaky {
    fn new(board: &str) -> (Product, Self) {
        let mut product = Product::new(board, None);
        product.setup.settings.readback = Readback::Pins;
        let rig = product.setup.open().unwrap();
        let description = rig.description().clone();
        (product, Self { rig, description, looks_left: usize::MAX, dies: false, cuts_power: true })
    }

    fn spend_a_look(&mut self) -> Result<(), RigFault> {
        self.looks_left = self.looks_left.saturating_sub(1);
        if self.looks_left == 0 { Err(RigFault::new("the camera stalled")) } else { Ok(()) }
    }
}

impl Rig for Shaky {
    fn description(&self) -> &Description {
        &self.description
    }

    fn real_rate(&self, link: Link) -> Option<f64> {
        self.rig.real_rate(link)
    }

    fn write(&mut self, link: Link, bytes: &[u8], gap: Duration) -> Result<Delivery, RigFault> {
        if self.dies && self.looks_left == 0 { Ok(Delivery::Sent) } else { self.rig.write(link, bytes, gap) }
    }

    fn read(&mut self, link: Link, bytes: &mut [u8]) -> Result<Delivery, RigFault> {
        self.rig.read(link, bytes)
    }

    fn wait(&mut self, time: Duration) -> Result<(), RigFault> {
        self.rig.wait(time)
    }

    fn power_cycle(&mut self) -> Result<(), RigFault> {
        if self.cuts_power { self.rig.power_cycle() } else { Ok(()) }
    }

    fn look(&mut self) -> Result<Reading, RigFault> {
        self.spend_a_look().and_then(|()| self.rig.look())
    }

    fn measure(&mut self) -> Result<Light, RigFault> {
        self.spend_a_look().and_then(|()| self.rig.measure())
    }

    fn elapsed(&self) -> Duration {
        self.rig.elapsed()
    }
}

fn assert_rig_fault(record: &Record, cause: &str) {
    assert_eq!((record.verdict, record.findings.len()), (Verdict::Error, 0));
    assert!(record.error.as_ref().unwrap().starts_with(cause), "{:?}", record.error);
}

/// Cuts power at once, and then writes on every bus at the factory's rate and address.
fn assert_has_factory_settings(product: &Product, rig: &mut dyn Rig) {
    let (protocol, mut player) = (&product.protocol, Player::new(&product.protocol, product.board.deadlines));
    player.play(rig, &Step::Power).unwrap();
    for (value, &bus) in (1..).zip(&protocol.spec.buses) {
        let before = rig.look().unwrap().lit;
        for step in
            [Step::Bus(bus), Step::Bytes(protocol.spec.characters(&[value; 4]).concat()), Step::WaitMs(100)]
        {
            player.play(rig, &step).unwrap();
        }
        assert_ne!(rig.look().unwrap().lit, before, "{} {bus}", product.board.id);
    }
}

#[test]
fn a_camera_that_stalls_at_any_look_is_a_rig_fault_and_a_retest_passes() {
    for (board, dies) in [("s7s", false), ("s7s", true), ("s7s-2010", true), ("twidisplay", true)] {
        for looks_left in 1.. {
            let (product, rig) = Shaky::new(board);
            let mut rig = Shaky { looks_left, dies, ..rig };
            let record = product.test(&mut rig);
            if record.verdict == Verdict::Pass {
                assert!(looks_left > 5);
                assert_has_factory_settings(&product, &mut rig.rig);
                break;
            }
            assert_rig_fault(&record, "the camera stalled");
            rig.rig.power_cycle().unwrap();
            let retest = product.test(&mut rig.rig);
            assert_eq!(
                (retest.verdict, retest.causes()),
                (Verdict::Pass, vec![]),
                "{board}, look {looks_left}"
            );
            assert_has_factory_settings(&product, &mut rig.rig);
        }
    }
}

#[test]
fn a_switch_that_cuts_no_power_cannot_vouch_for_a_stored_setting() {
    for board in ["s7s", "s7s-2010", "twidisplay"] {
        let (product, rig) = Shaky::new(board);
        assert_rig_fault(&product.test(&mut Shaky { cuts_power: false, ..rig }), "the unit did not restart");
    }
}

#[test]
fn a_rig_that_lacks_what_the_plan_needs_passes_nothing() {
    let (product, mut rig) = Shaky::new("s7s");
    rig.description.abilities.power = false;
    assert_rig_fault(&product.test(&mut rig), "the rig cannot restart the unit");
    rig.description.abilities.buses = vec![Bus::Uart];
    assert_rig_fault(&product.test(&mut rig), "the rig has no SPI");
}
