use std::process::Stdio;

use rstest::rstest;

use crate::support::{Folder, Ran};

const QUICK: &str = "run --readback pins --only clear.cursor";

fn reference_hex() -> String {
    std::fs::read_to_string(segcheck_fixtures::committed_image("s7s")).unwrap()
}

#[rstest]
#[case::empty(Vec::new())]
#[case::truncated(reference_hex()[..500].into())]
#[case::wrong_checksum(reference_hex().replacen(":10000000", ":10000100", 1).into())]
#[case::beyond_flash(b":020000040001F9\n:0100000000FF\n:00000001FF\n".into())]
#[case::huge(vec![b':'; 17 << 20])]
#[case::another_processor(std::fs::read("/bin/sh").unwrap())]
fn a_bad_image_gets_one_line_that_names_it(#[case] image: Vec<u8>) {
    let stderr = Folder::new().write("bad.hex", image).run("run --firmware bad.hex").exits(2).stderr;
    assert!(stderr.starts_with("segcheck: bad.hex: ") && stderr.lines().count() == 1, "{stderr}");
}

#[rstest]
#[case("run --firmware none.hex", "none.hex: cannot be read")]
#[case("run --only curser", "did you mean `cursor`")]
#[case("run --spec s8s", "no specification `s8s`")]
#[case("run --shard 4/3", "I from 1 to N")]
#[case("run --fault open:5B", "open:5B")]
#[case("diff none.json none.json", "none.json: cannot be read")]
fn a_mistake_is_named(#[case] line: &str, #[case] words: &str) {
    Folder::new().run(line).refuses(words);
}

#[test]
fn an_image_saved_on_windows_reads_like_the_clean_one() {
    let text = format!("\u{feff}\r\n{}", reference_hex().to_lowercase().replace('\n', "\r\n\r\n"));
    let saved: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let ran = Folder::new().write("a.hex", saved).run("send --json --firmware a.hex 76 31 look").exits(0);
    assert_eq!(ran.json_lines()[0]["digits"][0], 6);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_the_run() {
    Folder::new().write("file", "").run("run --out file/reports").refuses("is no writable folder");
}

#[test]
fn a_passing_report_does_not_outlive_a_run_that_cannot_start() {
    let folder = Folder::new();
    folder.run(QUICK).exits(0);
    folder.run("run --firmware none.hex").exits(2);
    assert_eq!(folder.path("reports").read_dir().unwrap().count(), 0);
}

#[test]
fn a_pipe_gets_no_colour_or_progress_and_may_close() {
    let folder = Folder::new();
    let ran = folder.run(QUICK).exits(0);
    assert!(!ran.stdout.contains('\x1b') && ran.stderr.is_empty(), "{ran:?}");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let line = format!("{QUICK} --fault no-spi");
    assert_eq!(Ran::of(folder.command(line.split(' ')).stdout(Stdio::from(writer))).exits(1).stderr, "");
}

#[test]
fn markup_in_a_file_name_stays_text() {
    let folder = Folder::new();
    folder.write("<img src=x>.hex", reference_hex());
    Ran::of(folder.command(QUICK.split(' ')).args(["--firmware", "<img src=x>.hex"])).exits(0);
    for file in ["report.html", "junit.xml", "summary.md"] {
        let text = folder.read(&format!("reports/{file}"));
        assert!(text.contains("img src") && !text.replace("\\<", "").contains("<img src=x"), "{file}");
    }
}
