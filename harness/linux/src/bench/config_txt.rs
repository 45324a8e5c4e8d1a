//! The Raspberry Pi's boot settings.

use super::node;
use crate::file::Host;

/// The lines of `config.txt` that apply to one model.
pub(super) struct ConfigTxt(Vec<(String, String)>);

/// The advice to put `lines` in the file.
pub(super) fn add(lines: &str) -> String {
    format!("put {lines} in /boot/firmware/config.txt, and reboot")
}

impl ConfigTxt {
    pub(super) fn read(host: Host) -> Self {
        let text = node::text("/boot/firmware/config.txt").or_else(|| node::text("/boot/config.txt"));
        Self::parse(&text.unwrap_or_default(), host)
    }

    /// Sections for anything but this model or `[all]` are left out: a setting counts only if it surely holds.
    fn parse(text: &str, host: Host) -> Self {
        let own_section = format!("[{host:?}]").to_lowercase();
        let mut applies = true;
        let mut settings = Vec::new();
        for line in text.lines().filter_map(|line| line.split('#').next()).map(str::trim) {
            if line.starts_with('[') {
                applies = line == "[all]" || line == own_section;
            } else if applies && let Some((key, value)) = line.split_once('=') {
                settings.push((key.to_owned(), value.to_owned()));
            }
        }
        Self(settings)
    }

    fn number(&self, key: &str) -> Option<u32> {
        self.0.iter().rfind(|setting| setting.0 == key)?.1.parse().ok()
    }

    /// The core clock, if it is set and cannot scale down.
    pub(super) fn fixed_core_hz(&self) -> Option<u32> {
        let mhz = self.number("core_freq")?;
        let is_fixed = self.number("core_freq_min") == Some(mhz) || self.number("force_turbo") == Some(1);
        mhz.checked_mul(1_000_000).filter(|_| is_fixed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn core_hz(text: &str) -> Option<u32> {
        ConfigTxt::parse(text, Host::Pi4).fixed_core_hz()
    }

    #[test]
    fn the_core_clock_is_fixed_by_equal_bounds_or_by_turbo() {
        assert_eq!(core_hz("core_freq=500\ncore_freq_min=500"), Some(500_000_000));
        assert_eq!(core_hz("[pi4]\ncore_freq=550 # for 4K\n[all]\nforce_turbo=1"), Some(550_000_000));
    }

    #[test]
    fn comments_other_models_and_overridden_lines_fix_nothing() {
        assert_eq!(core_hz("core_freq=500\n#core_freq_min=500"), None);
        assert_eq!(core_hz("core_freq=500\n[pi5]\ncore_freq_min=500"), None);
        assert_eq!(core_hz("core_freq=500\ncore_freq_min=500\ncore_freq_min=200"), None);
    }
}
