//! Reading pictures with no calibration.

use segcheck_face::{Layout, Leds};
use segcheck_vision::read_photo;

use crate::drawn::Drawing;

#[test]
fn a_plain_display_is_read() {
    let lit = Leds::from_digits(&[0x06, 0xdb, 0x4f]);
    let reading = read_photo(&Drawing::new(Layout::plain(3), lit).picture(), 3, None).unwrap();
    assert_eq!((reading.text().as_str(), reading.is_unsure()), ("12.3", false));
}
