//! TOML and JSON documents that carry a `format` number.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::text::line_after;
use crate::{InputError, decode_text, read_bytes};

/// Each costs another parse.
const MOST_MENDS: usize = 200;

/// The text of a file, with the name to blame in errors.
#[derive(Clone, Debug)]
pub struct Source {
    /// The file as the user named it.
    pub name: String,
    /// Its text, with `\n` line ends.
    pub text: String,
}

#[derive(Deserialize)]
struct Versioned {
    format: Option<u32>,
}

impl Source {
    /// The size limit of a file that people write by hand.
    pub const SETTINGS_LIMIT_BYTES: u64 = 1 << 20;

    /// Text that is already in memory, such as a built-in file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// Reads and decodes a text file of at most `limit_bytes`.
    pub fn read(path: &Path, limit_bytes: u64) -> Result<Self, InputError> {
        let name = path.display().to_string();
        match decode_text(&read_bytes(path, limit_bytes)?) {
            Ok(text) => Ok(Self { name, text }),
            Err(line) => {
                let cause = "is neither UTF-8 nor UTF-16 text; save it as UTF-8".to_owned();
                Err(InputError { file: name, line: Some(line), cause })
            }
        }
    }

    /// Parses TOML whose `format`, if given, is at most `newest_format`. Keys and fixed words may be in any
    /// letter case.
    pub fn toml<T: DeserializeOwned>(&self, newest_format: u32) -> Result<T, InputError> {
        self.check_format(self.forgiving_toml()?, newest_format)?;
        self.forgiving_toml()
    }

    fn forgiving_toml<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let (mut text, mut mends) = (self.text.clone(), 0);
        loop {
            let error = match toml::from_str(&text) {
                Ok(document) => return Ok(document),
                Err(error) => error,
            };
            let Some(mended) = mend(&text, &error).filter(|_| mends < MOST_MENDS) else {
                let line = error.span().map(|span| line_after(&text.as_bytes()[..span.start]));
                return Err(self.error_on(line, with_suggestion(error.message().trim())));
            };
            (text, mends) = (mended, mends + 1);
        }
    }

    /// Parses JSON whose `format`, if given, is at most `newest_format`.
    pub fn json<T: DeserializeOwned>(&self, newest_format: u32) -> Result<T, InputError> {
        let located = |error: serde_json::Error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
            self.error_on(Some(error.line()).filter(|&line| line > 0), with_suggestion(cause))
        };
        self.check_format(serde_json::from_str(&self.text).map_err(located)?, newest_format)?;
        serde_json::from_str(&self.text).map_err(located)
    }

    /// An error at a byte offset of the text, such as the start of a `toml::Spanned`.
    pub fn error_at(&self, offset: usize, cause: impl ToString) -> InputError {
        self.error_on(self.text.as_bytes().get(..offset).map(line_after), cause.to_string())
    }

    /// An error about the file as a whole.
    pub fn error(&self, cause: impl ToString) -> InputError {
        InputError::new(&self.name, cause)
    }

    fn error_on(&self, line: Option<usize>, cause: String) -> InputError {
        InputError { file: self.name.clone(), line, cause }
    }

    fn check_format(&self, versioned: Versioned, newest: u32) -> Result<(), InputError> {
        match versioned.format {
            Some(format) if !(1..=newest).contains(&format) => {
                Err(self.error(format!("has format {format}, and this segcheck reads formats 1 to {newest}")))
            }
            _ => Ok(()),
        }
    }
}

/// `text` without the slip that `error` is about, if it has only one meaning: a word in another letter case, or
/// a no-break space from a web page. No offset moves, so later errors still name the right line.
fn mend(text: &str, error: &toml::de::Error) -> Option<String> {
    let span = error.span()?;
    let mut quoted = error.message().split('`').skip(1).step_by(2);
    let (range, old, new) = match quoted.next().filter(|_| error.message().starts_with("unknown ")) {
        Some(word) => (span, word, quoted.find(|known| known.eq_ignore_ascii_case(word))?),
        None => {
            let line_start = text.get(..span.start)?.rfind('\n').map_or(0, |end| end + 1);
            let line = text[line_start..].split(['\n', '"', '\'']).next()?;
            (line_start..line_start + line.len(), "\u{a0}", "  ")
        }
    };
    let mut mended = text.to_owned();
    let part = text.get(range.clone())?.replace(old, new);
    mended.replace_range(range, &part);
    (mended != text).then_some(mended)
}

/// The one of `known` that is spelled most like `word`.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase());
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// Serde says "unknown field `x`, expected one of `a`, `b`": name the nearest instead of all.
fn with_suggestion(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let kind = [("unknown field", "key"), ("unknown variant", "value")]
        .into_iter()
        .find_map(|(start, kind)| message.starts_with(start).then_some(kind));
    if let (Some(kind), Some(word)) = (kind, quoted.next())
        && let Some(nearest) = nearest(word, quoted)
    {
        return format!("unknown {kind} `{word}`; the nearest is `{nearest}`");
    }
    message.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        format: u32,
        clock_hz: u32,
    }

    #[test]
    fn an_unknown_key_is_refused_with_its_line_and_the_nearest_key() {
        let error = Source::new("a.toml", "format = 1\n\nclok_hz = 8\n").toml::<Sample>(1).unwrap_err();
        assert_eq!(error.to_string(), "a.toml: line 3: unknown key `clok_hz`; the nearest is `clock_hz`");
    }

    #[test]
    fn letter_case_and_no_break_spaces_read_like_the_clean_text() {
        #[derive(Debug, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields, rename_all = "lowercase")]
        enum Logic {
            High,
            Low,
        }
        let sample = Source::new("a.toml", "format\u{a0}=\u{a0}1\nClock_Hz = 8\n").toml(1);
        assert_eq!(sample.ok(), Some(Sample { format: 1, clock_hz: 8 }));
        let levels: std::collections::BTreeMap<String, Logic> =
            Source::new("", "HIGH = 'Low'\nb = 'HIGH'").toml(1).unwrap();
        assert_eq!((&levels["HIGH"], &levels["b"]), (&Logic::Low, &Logic::High));
    }

    #[test]
    fn a_newer_format_is_named_before_its_unknown_keys() {
        let error = Source::new("a.json", r#"{"new": 1, "format": 2}"#).json::<Sample>(1).unwrap_err();
        assert_eq!(error.to_string(), "a.json: has format 2, and this segcheck reads formats 1 to 1");
    }
}
