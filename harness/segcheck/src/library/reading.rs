//! What a look saw.

use std::fmt;

use segcheck_face::{Layout, Led, Leds, draw, spell};

use super::message::Picture;

/// What a display showed. It compares with text, and prints as that text above a drawing.
///
/// The text has one character for each digit, followed by `.`, `:` or `'` where those are lit:
///
/// | Character | Digit |
/// |---|---|
/// | `0` to `9`, `A b C d E F H L P U h n o r t u - °` | that shape |
/// | `_`, or a space | blank |
/// | `#` | any other shape, which [`digits`](Self::digits) tells exactly |
///
/// A display that flickers or keeps changing equals no text.
#[derive(Clone, PartialEq, Eq)]
pub struct Reading {
    layout: Layout,
    sight: segcheck_rig::Reading,
}

impl Reading {
    pub(super) fn new(layout: Layout, sight: segcheck_rig::Reading) -> Self {
        Self { layout, sight }
    }

    /// The text, such as `12:3b`, followed by ` (changing)` if the display is not steady.
    pub fn text(&self) -> String {
        spell(self.layout, self.sight.lit) + if self.sight.changing.is_empty() { "" } else { " (changing)" }
    }

    /// The LEDs of each digit from the left: bit 0 is segment A, bit 6 is G, and bit 7 the point.
    pub fn digits(&self) -> Vec<u8> {
        self.layout.masks(self.sight.lit)
    }

    /// Whether the colon is lit.
    pub fn colon(&self) -> bool {
        self.sight.lit.contains(Led::Colon)
    }

    /// Whether the apostrophe is lit.
    pub fn apostrophe(&self) -> bool {
        self.sight.lit.contains(Led::Apostrophe)
    }

    fn drawing(&self) -> String {
        let lines = draw(self.layout, self.sight.lit, self.sight.changing);
        lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    }
}

impl PartialEq<str> for Reading {
    fn eq(&self, text: &str) -> bool {
        self.sight.changing.is_empty() && self.text() == text.replace(' ', "_")
    }
}

impl PartialEq<&str> for Reading {
    fn eq(&self, text: &&str) -> bool {
        self == *text
    }
}

impl PartialEq<String> for Reading {
    fn eq(&self, text: &String) -> bool {
        self == text.as_str()
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.text(), self.drawing())
    }
}

/// With the drawing too, for the message of `assert_eq!`.
impl fmt::Debug for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"\n{}", self.text(), self.drawing())
    }
}

/// The LEDs that `text` spells, or why no reading of this display can equal it.
pub(super) fn picture_of(layout: Layout, text: &str) -> Result<Picture, String> {
    let text = text.replace(' ', "_");
    let (mut masks, mut marks, mut unknown) = (Vec::new(), Leds::NONE, Leds::NONE);
    let digits = text.chars().filter(|character| !".:'".contains(*character)).count();
    if digits != usize::from(layout.digits) {
        return Err(format!(
            "it has {digits} digits and the display {}; write `_` for a blank",
            layout.digits
        ));
    }
    for character in text.chars() {
        match character {
            '.' => masks.last_mut().into_iter().for_each(|mask| *mask |= 0x80),
            ':' => marks |= Led::Colon.into(),
            '\'' => marks |= Led::Apostrophe.into(),
            _ => {
                unknown = unknown.with_digit(masks.len(), if character == '#' { 0x7f } else { 0 });
                masks.push(shape_of(character)?);
            }
        }
    }
    let lit = Leds::from_digits(&masks) | marks;
    match spell(layout, lit) == text {
        true => Ok((lit, unknown)),
        false => Err(format!("the display's marks go as in \"{}\"", spell(layout, layout.leds()))),
    }
}

fn shape_of(character: char) -> Result<u8, String> {
    let spelled = |mask| spell(Layout::plain(1), Leds::from_digits(&[mask]));
    // Of a character's two shapes, the usual 7 has the fewer segments and the usual 9 the more.
    let mut shapes = (0..0x80).filter(|&mask| spelled(mask).starts_with(character));
    let shape = if character == '9' { shapes.next_back() } else { shapes.next() };
    shape.ok_or_else(|| {
        let known: std::collections::BTreeSet<_> = (0..0x80).map(spelled).collect();
        format!("no shape is spelled `{character}`; there are {}", known.into_iter().collect::<String>())
    })
}
