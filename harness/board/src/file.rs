//! The layout of a board file. Values keep their place, so that an error can name its line.

use std::collections::BTreeMap;

use segcheck_rig::Deadlines;
use serde::Deserialize;
use toml::Spanned;

/// The level of a driven pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Logic {
    /// At ground.
    Low,
    /// At the supply.
    High,
}

pub(crate) type PinName = Spanned<String>;
pub(crate) type PinList = Spanned<Vec<PinName>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoardFile {
    #[serde(default, rename = "format")]
    _format: u32,
    pub id: Spanned<String>,
    pub spec: Spanned<String>,
    pub firmware: Option<String>,
    pub chip: Spanned<String>,
    pub clock_hz: Spanned<u32>,
    pub digits: Digits,
    pub segments: Spanned<Segments>,
    pub colon: Option<Mark>,
    pub apostrophe: Option<Mark>,
    #[serde(default)]
    pub straps: BTreeMap<PinName, Logic>,
    #[serde(default)]
    pub protocol: ProtocolTable,
    pub deadlines: Option<Spanned<Deadlines>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Digits {
    pub pins: PinList,
    pub lit_when: Logic,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Segments {
    pub pins: Option<PinList>,
    pub pins_by_digit: Option<Spanned<Vec<PinList>>>,
    pub lit_when: Logic,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mark {
    pub after_digit: Spanned<u8>,
    pub lit_when: BTreeMap<PinName, Logic>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProtocolTable {
    pub address: Option<Spanned<u8>>,
    pub glyphs: Option<Spanned<Vec<u8>>>,
}
