//! The samples, and what it means to open one whole.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Folder;

/// A folder with a copy of every sample.
pub fn samples() -> Folder {
    let folder = Folder::new();
    copy_tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/released/0.1.0"), &folder.path(""));
    folder
}

fn copy_tree(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_tree(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// Every value of `old` is in `new`, at the same place. An object may have gained keys.
#[track_caller]
pub fn assert_kept(place: &str, old: &Value, new: &Value) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, old) in old {
                let Some(new) = new.get(key) else { panic!("{place}/{key} is gone") };
                assert_kept(&format!("{place}/{key}"), old, new);
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                assert_kept(&format!("{place}/{index}"), old, new);
            }
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

/// The value of `key` in each item of a list.
pub fn column<'a>(list: &'a Value, key: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[key]).collect()
}

/// The records of a station's file or of a line.
pub fn exported(folder: &Folder, database: &str) -> Value {
    folder.run(&format!("records --db {database} export")).exits(0).stdout.parse().unwrap()
}
