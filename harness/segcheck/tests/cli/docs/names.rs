//! A command that is not run, or only mentioned, must still name things that exist.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::page::{ROOT, pages};
use crate::support::{Folder, Ran};

/// The words after each `program` in the pages' code, up to the end of its own arguments, with the page's name.
fn uses_of(program: &str) -> Vec<(String, Vec<String>)> {
    let mut uses = Vec::new();
    for page in pages() {
        for line in &page.code {
            let words = Vec::from_iter(line.split_whitespace());
            let starts_a_command = |place: usize| {
                place == 0
                    || words[place - 1].contains('=')
                    || ["$", "&&", "|", "run:", "/usr/bin/time"].contains(&words[place - 1])
            };
            for place in (0..words.len()).filter(|&place| words[place] == program && starts_a_command(place))
            {
                let arguments =
                    words[place + 1..].iter().take_while(|word| !["#", "--", "|", "||", "&&"].contains(word));
                uses.push((
                    page.name.clone(),
                    arguments.map(|word| word.trim_matches(['[', ']']).to_owned()).collect(),
                ));
            }
        }
    }
    assert!(!uses.is_empty());
    uses
}

#[test]
fn every_command_and_flag_of_segcheck_exists() {
    let folder = Folder::new();
    for (page, words) in uses_of("segcheck") {
        let Some(name) = words.first().filter(|name| name.chars().all(|letter| letter.is_ascii_lowercase()))
        else {
            continue;
        };
        // Any later word may be a command within the command, with flags of its own.
        let mut help = folder.run(&format!("help {name}")).exits(0).stdout;
        for word in words[1..].iter().filter(|word| !word.starts_with('-')) {
            if help.contains(&format!("\n  {word} ")) {
                help += &folder.run(&format!("help {name} {word}")).exits(0).stdout;
            }
        }
        for flag in words.iter().filter(|word| word.starts_with("--")) {
            let flag = flag.split('=').next().unwrap_or_default();
            assert!(
                help.split_whitespace().any(|word| word == flag),
                "{page}: `segcheck {name}` has no {flag}"
            );
        }
    }
}

#[test]
fn every_package_and_target_of_cargo_exists() {
    let metadata = ["metadata", "--no-deps", "--offline", "--format-version=1"];
    let metadata: Value = Ran::of(Command::new(env!("CARGO")).args(metadata).current_dir(ROOT))
        .exits(0)
        .stdout
        .parse()
        .unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    for (page, words) in uses_of("cargo") {
        let after = |flag: &'static str| {
            words.windows(2).filter(move |pair| pair[0] == flag).map(|pair| pair[1].as_str())
        };
        let named =
            Vec::from_iter(packages.iter().filter(|package| after("-p").any(|name| package["name"] == name)));
        assert_eq!(named.len(), after("-p").count(), "{page}: no such package in {words:?}");
        let chosen = if named.is_empty() { packages.iter().collect() } else { named };
        let targets =
            Vec::from_iter(chosen.iter().flat_map(|package| package["targets"].as_array().unwrap()));
        for (flag, kind) in [("--test", "test"), ("--bench", "bench")] {
            for name in after(flag) {
                let exists = targets.iter().any(|target| target["name"] == name && target["kind"][0] == kind);
                assert!(exists, "{page}: no such {kind} in {words:?}");
            }
        }
    }
}

#[test]
fn every_script_exists() {
    for page in pages() {
        let words = page.code.iter().flat_map(|line| line.split_whitespace());
        for script in words.filter(|word| word.starts_with("scripts/")) {
            assert!(Path::new(ROOT).join(script).exists(), "{}: there is no {script}", page.name);
        }
    }
}
