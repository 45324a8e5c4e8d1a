//! Completions and manual pages.

use crate::support::Folder;

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Folder::new().run(&format!("completions {shell}")).exits(0).stdout.contains("clock-error"));
    }
}

#[test]
fn each_command_has_a_manual_page() {
    let folder = Folder::new();
    folder.run("manual man1").exits(0);
    assert!(folder.read("man1/segcheck.1").contains(r"segcheck\-run(1)"));
    assert!(folder.read("man1/segcheck-run.1").contains(r"\-\-waivers"));
}
