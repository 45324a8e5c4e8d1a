//! Every command, flag, step, name and exit code.

use serde_json::{Value, json};

use super::samples::{assert_kept, column, samples};
use crate::support::Folder;

const DEVICE: &str = "--spec s7s --board s7s --firmware a.hex --rig emulator --readback pins --clock-error -1.5 \
    --fault no-spi --fault open:2B";
const GATE: &str = "--out a --waivers a.toml --baseline a.json";

const COMMANDS: [&[&str]; 25] = [
    &[
        "run",
        DEVICE,
        GATE,
        "--only cursor --seed 2 --sequences 0 --strict --shard 1/2 --profile full --record a",
    ],
    &["run --profile bench --readback camera --clock-error 2%"],
    &["send", DEVICE, "--json 76 look"],
    &["read a.jpg --digits 4 --corners 0,0\t9,0\t9,9\t0,9 --overlay a.png --json"],
    &["read a.jpg --calibration a.json"],
    &["list", DEVICE, "--only cursor --json"],
    &["diff a.json b.json"],
    &["merge a.json b.json", GATE],
    &["doctor", DEVICE],
    &["calibrate", DEVICE, "--out a.json"],
    &["recover", DEVICE],
    &["replay a", GATE],
    &["emulate", DEVICE, "--json"],
    &["completions bash"],
    &["completions zsh"],
    &["completions fish"],
    &["completions elvish"],
    &["completions powershell"],
    &["manual a"],
    &["station", DEVICE, "--db a.db --plan a.toml --name a --operator a --words a.toml --line a --unit A"],
    &["station --db a.db --terminal"],
    &["station --db a.db --listen 127.0.0.1:0"],
    &["records --db a.db export --format openhtf"],
    &["records --db a.db serve --listen 127.0.0.1:0"],
    &["records --db a.db copy --line a"],
];

/// The parser takes flags in order, so a last `--help` is reached only if all before it are good. Nothing runs.
#[test]
fn every_flag_is_accepted() {
    let folder = Folder::new();
    let exit_code =
        |line: &str, help| folder.command(line.split(' ')).arg(help).output().unwrap().status.code();
    for line in COMMANDS.map(|parts| parts.join(" ")) {
        assert_eq!([exit_code(&line, "--help"), exit_code(&line, "-h")], [Some(0); 2], "{line}");
    }
    for line in ["rum", "run --no-such-flag", "run --profile none", "list --strict"] {
        assert_eq!(exit_code(line, "--help"), Some(2), "{line}");
    }
    for flag in ["--version", "-V"] {
        assert_eq!(folder.run(flag).exits(0).stdout.trim(), concat!("segcheck ", env!("CARGO_PKG_VERSION")));
    }
}

#[test]
fn every_exit_code_keeps_its_meaning() {
    let folder = samples();
    let out_of_view = "placement = { right_strokes = 0, down_strokes = 6, turn_degrees = 0 }";
    folder.write("moved.toml", format!("kind = 'emulator'\n[camera]\n{out_of_view}"));
    for (code, line) in [
        (0, "run --readback pins --only cursor.out"),
        (1, "run --readback pins --only cursor.out --firmware defective.hex"),
        (2, "run --firmware missing.hex"),
        (3, "run --rig moved.toml --only cursor.out"),
        (0, "send 76 look"),
        (1, "send i2c=0x10 76"),
        (2, "send 7g"),
        (3, "send --rig moved.toml 76 look"),
        (0, "station --db a.db --unit A"),
        (1, "station --db a.db --unit A --fault open:2B"),
        (2, "station --db a.db --unit A?"),
        (3, "station --db a.db --unit A --rig moved.toml"),
        (0, "read frame.jpg --digits 4"),
        (2, "read plan.toml --digits 4"),
        (3, "read frame.jpg --digits 2"),
        (0, "doctor"),
        (0, "recover"),
        (2, "diff report.json plan.toml"),
        (2, "merge shard-1.json"),
        (2, "replay missing"),
        (2, "records --db missing.db export"),
    ] {
        let ran = folder.run(line);
        assert_eq!(ran.code, code, "{line}\n{}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn every_step_is_played() {
    let folder = Folder::new();
    let send = |steps: &str| {
        Value::from(folder.run(&format!("send --json --readback pins {steps}")).exits(0).json_lines())
    };
    let steps = "restart break=1 noise=1 power gap=1000 uart=9600 [0x76, 01] wait=1 spi=100000 02 i2c=0x71 \
        i2c-hz=50000 stretching=mishandled stretching=honoured no-stop 03 i2c 04 look measure uart spi cut=3";
    let printed = send(steps);
    assert_kept(
        "look",
        &json!({"digits": [6, 91, 79, 102], "colon": false, "apostrophe": false}),
        &printed[0],
    );
    assert!(printed[1]["light"].as_f64() > Some(0.0), "{printed}");
    assert_kept("read", &json!([{"read": [4]}]), &send("--spec twidisplay 8b read=1"));
}

#[test]
fn every_built_in_name_is_known() {
    let folder = Folder::new();
    let known = [
        ("--spec", "s7s s7s-2010 twidisplay i2c-7seg"),
        ("--board", "s7s s7s-shield opensegment s7s-2010 twidisplay i2c-7seg i2c-7seg-9"),
        ("--rig", "emulator emulator-harsh pi4 pi5 usb-serial"),
        ("--fault", "open:2B open:2P open:colon open:apostrophe stuck:3G dim:1A:40 bridge:B:F bridge:1:2"),
        ("--fault", "no-uart no-spi no-i2c no-eeprom"),
    ];
    for (flag, names) in known {
        names.split(' ').for_each(|name| drop(folder.run(&format!("list {flag} {name}")).exits(0)));
        folder.run(&format!("list {flag} none")).exits(2);
    }
}

#[test]
fn every_clause_keeps_its_id() {
    let folder = samples();
    let released = folder.read("clauses.txt");
    for spec in ["s7s", "s7s-2010", "twidisplay", "i2c-7seg"] {
        let listing: Value =
            folder.run(&format!("list --spec {spec} --json")).exits(0).stdout.parse().unwrap();
        assert!(
            ["specs", "boards", "rigs"].iter().all(|key| listing[key].is_array()) && listing["spec"] == spec
        );
        assert!(["level", "rule", "source"].iter().all(|key| listing["clauses"][0][key].is_string()));
        let ids = column(&listing["clauses"], "id");
        for id in released.lines().filter_map(|line| line.strip_prefix(spec)?.strip_prefix(' ')) {
            assert!(ids.iter().any(|known| *known == id), "{spec} has lost {id}");
        }
    }
}
