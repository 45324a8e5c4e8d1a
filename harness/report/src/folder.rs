//! A report as files.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use segcheck_face::MAX_DIGITS;
use segcheck_input::{InputError, Source, read_bytes, write_whole};

use crate::{Finding, Report};

/// The size limit of a report and of each file of evidence.
const LIMIT_BYTES: u64 = 64 << 20;

const EVIDENCE: &str = "evidence";
const COVERAGE: &str = "coverage.lcov";
pub(crate) const PICTURE: &str = "jpg";
pub(crate) const WIRES: &str = "vcd";

type Renderer = fn(&Report) -> String;

/// Written in this order and removed in the opposite one, so that `report.json` is there only with the rest.
const FILES: [(&str, Renderer); 5] = [
    ("limits.snap", Report::snapshot),
    ("summary.md", Report::markdown),
    ("junit.xml", Report::junit),
    ("report.html", Report::html),
    ("report.json", Report::json),
];

/// An output folder that is known to be writable, and holds no old report.
#[derive(Debug)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder, and removes the files of an earlier report from it. Other files are left alone.
    pub fn prepare(path: &Path) -> Result<Self, InputError> {
        let unwritable = |error| InputError::new(path.display(), format!("is no writable folder: {error}"));
        fs::create_dir_all(path).map_err(unwritable)?;
        Self::clear(path)?;
        tempfile::tempfile_in(path).map_err(unwritable)?;
        Ok(Self(path.to_owned()))
    }

    /// Whether `path` holds a report, in any format.
    pub fn has_report(path: &Path) -> bool {
        FILES.iter().any(|(name, _)| path.join(name).exists())
    }

    /// Removes the files of a report. One that cannot be removed does not keep the others there.
    pub fn clear(path: &Path) -> Result<(), InputError> {
        let names = FILES.iter().rev().map(|&(name, _)| name).chain([COVERAGE]);
        let removed: Vec<_> = names.map(|name| remove(&path.join(name))).collect();
        let evidence = path.join(EVIDENCE);
        let old_files = fs::read_dir(&evidence).into_iter().flatten().flatten().map(|entry| entry.path());
        old_files.filter(|file| is_evidence(file)).try_for_each(|file| remove(&file))?;
        // This fails if the user keeps something of their own in it, which is as it should be.
        fs::remove_dir(&evidence).ok();
        removed.into_iter().collect()
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Writes the report in every format, with its evidence.
    pub fn write(&self, report: &Report) -> Result<(), InputError> {
        for (place, finding) in report.findings.iter().enumerate() {
            let picture = finding.evidence.picture_jpeg.as_deref().map(|bytes| (PICTURE, bytes));
            let wires = finding.evidence.wires_vcd.as_ref().map(|text| (WIRES, text.as_bytes()));
            for (extension, bytes) in picture.into_iter().chain(wires) {
                let folder = self.0.join(EVIDENCE);
                fs::create_dir_all(&folder).map_err(|error| InputError::new(folder.display(), error))?;
                write_whole(&self.0.join(evidence_name(place, finding, extension)), bytes)?;
            }
        }
        if let Some(lcov) = report.inside.as_ref().and_then(|inside| inside.lcov.as_ref()) {
            write_whole(&self.0.join(COVERAGE), lcov.as_bytes())?;
        }
        FILES.iter().try_for_each(|(name, render)| write_whole(&self.0.join(name), render(report).as_bytes()))
    }
}

impl Report {
    /// The JSON Schema of `report.json`.
    pub const SCHEMA: &str = include_str!("../report.schema.json");

    /// Reads a `report.json`, or the one in a folder.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(&Source::read(&json_path(path), LIMIT_BYTES)?)
    }

    /// As [`read`](Self::read), from text.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let report: Self = source.json(Self::FORMAT)?;
        if !(1..=MAX_DIGITS).contains(&report.rig.layout.digits.into()) {
            return Err(source.error(format!("a display has 1 to {MAX_DIGITS} digits")));
        }
        Ok(report)
    }

    /// As [`read`](Self::read), with whatever evidence still lies beside it.
    pub fn read_with_evidence(path: &Path) -> Result<Self, InputError> {
        let mut report = Self::read(path)?;
        for (place, finding) in report.findings.iter_mut().enumerate() {
            let load = |extension| {
                let file = json_path(path).with_file_name(evidence_name(place, finding, extension));
                file.exists().then(|| read_bytes(&file, LIMIT_BYTES)).transpose()
            };
            let (picture, wires) = (load(PICTURE)?, load(WIRES)?);
            finding.evidence.picture_jpeg = picture;
            finding.evidence.wires_vcd = wires.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        }
        let file = json_path(path).with_file_name(COVERAGE);
        if let Some(inside) = report.inside.as_mut().filter(|_| file.exists()) {
            inside.lcov = Some(String::from_utf8_lossy(&read_bytes(&file, LIMIT_BYTES)?).into_owned());
        }
        Ok(report)
    }

    /// The text of `report.json`.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key of a report is a string") + "\n"
    }
}

/// The file, from the output folder, of the evidence for the finding at `place`.
pub(crate) fn evidence_name(place: usize, finding: &Finding, extension: &str) -> String {
    let is_safe = |c: &char| c.is_ascii_alphanumeric() || "-.".contains(*c);
    let clause: String = finding.clause.chars().filter(is_safe).take(80).collect();
    format!("{EVIDENCE}/{:02}-{clause}.{extension}", place + 1)
}

fn is_evidence(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let is_numbered = name.split_once('-').is_some_and(|(number, _)| number.parse::<usize>().is_ok());
    is_numbered && file.extension().is_some_and(|extension| extension == PICTURE || extension == WIRES)
}

fn json_path(path: &Path) -> PathBuf {
    if path.is_dir() { path.join("report.json") } else { path.to_owned() }
}

fn remove(file: &Path) -> Result<(), InputError> {
    match fs::remove_file(file) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(InputError::new(file.display(), format!("cannot be replaced: {error}")))
        }
        _ => Ok(()),
    }
}
