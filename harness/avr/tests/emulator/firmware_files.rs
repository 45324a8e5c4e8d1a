//! Firmware files as tools write them and as people damage them.

use std::process::Command;

use segcheck_avr::{Firmware, Mcu};

use crate::support::CLOCK_HZ;
use crate::support::build::{chip, compile, hex_of, run};

const CLEAN: &str = ":020000000AC034\n:02000400FFCF2C\n:00000001FF\n";
const FLASH: [u8; 6] = [0x0a, 0xc0, 0xff, 0xff, 0xff, 0xcf];

fn parse(bytes: impl AsRef<[u8]>) -> Result<Firmware, String> {
    Firmware::parse("f", bytes.as_ref(), chip("atmega328p")).map_err(|error| error.to_string())
}

/// The smallest ELF file: a header and one segment of two bytes.
pub fn small_elf(machine: u16) -> Vec<u8> {
    let halves = |numbers: &[u16]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>();
    let words = |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>();
    let identity = b"\x7fELF\x01\x01\x01\0\0\0\0\0\0\0\0\0".to_vec();
    let header = [halves(&[2, machine]), words(&[1, 0, 52, 0, 0]), halves(&[52, 32, 1, 40, 0, 0])].concat();
    [identity, header, words(&[1, 84, 0, 0, 2, 2, 5, 2]), vec![0xff, 0xcf]].concat()
}

#[test]
fn hex_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse(utf16).unwrap().flash(), FLASH);
    for saved in [
        CLEAN.to_owned(),
        CLEAN.to_lowercase(),
        CLEAN.trim_end().to_owned(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        format!("\n{}", CLEAN.replace('\n', " \n\n\t")),
        format!("# built by make\n{CLEAN}; ATmega328P\n\0\0\0"),
        ":02000400FFCF2C\n:020000000AC034\n:0400000300007E007B\n:00000001FF\n".to_owned(),
        ":020000000AC034\n:00000001FF\n:02000400FFCF2C\n:00000001FF\n".to_owned(),
    ] {
        assert_eq!(parse(&saved).unwrap().flash(), FLASH, "{saved:?}");
    }
}

#[test]
fn extended_addresses_place_a_bootloader_and_the_eeprom_and_fuses_are_skipped() {
    let sections =
        ":0200000207E015\n:0100000011EE\n:02000004008179\n:0100010022DC\n:02000004008278\n:01000000E21D\n";
    let firmware = parse(CLEAN.replace(":00000001FF", &format!("{sections}:00000001FF"))).unwrap();
    assert_eq!((firmware.flash().len(), firmware.flash()[0x7e00]), (0x7e01, 0x11));
    assert_eq!(firmware.eeprom(), [0xff, 0x22]);
}

#[test]
fn each_kind_of_bad_file_gets_its_own_message() {
    for (text, message) in [
        ("", "f: is empty"),
        ("int main;", "f: is neither an Intel HEX nor an ELF file"),
        (":00000001FF", "f: holds no program"),
        ("S00600004844521B", "f: is neither an Intel HEX nor an ELF file"),
        (&CLEAN[16..], "f: starts at 0x4, as a bootloader does; the application at address 0 is missing"),
        (&CLEAN[..16], "f: is truncated: it has no end-of-file record"),
        (&CLEAN[..27], "f: line 2: the record is truncated"),
        (
            &CLEAN.replace("2C", "2D"),
            "f: line 2: wrong checksum: the record ends in 2D, and its bytes call for 2C",
        ),
        (&CLEAN.replace("FFCF", "FFCG"), "f: line 2: has a character that is not a hex digit"),
        (&format!(":0100000011EE\n{CLEAN}"), "f: line 2: gives two different values for flash address 0x0"),
        (
            &hex_of(&[0; 0x4001]),
            "f: line 2049: has data at 0x8000, beyond the 32768 bytes of flash of the atmega328p",
        ),
    ] {
        assert_eq!(parse(text).unwrap_err(), message);
    }
}

#[test]
fn an_eeprom_file_and_an_atmegas_program_on_an_attiny_are_refused() {
    let message =
        |name, words| Firmware::parse(name, hex_of(words).as_bytes(), chip("attiny4313")).unwrap_err().cause;
    assert_eq!(message("main.EEP", &[0x0201]), "holds EEPROM contents; the program is the .hex or .elf file");
    assert_eq!(
        message("main.hex", &[0x940c, 0x0034]),
        "was built for a larger AVR: it starts with `jmp`, which the board's attiny4313 lacks"
    );
}

#[test]
fn an_elf_file_must_be_whole_and_for_an_avr() {
    assert_eq!(parse(small_elf(83)).unwrap().flash(), [0xff, 0xcf]);
    assert_eq!(parse(small_elf(40)).unwrap_err(), "f: is an ELF file for an ARM processor, not for an AVR");
    for length in 4..small_elf(83).len() {
        assert!(parse(&small_elf(83)[..length]).unwrap_err().contains("truncated"), "{length} bytes");
    }
}

#[test]
#[ignore = "needs avr-gcc"]
fn an_elf_file_and_the_hex_made_of_it_bring_data_and_eeprom_and_may_have_other_sections() {
    let elf = compile("sections.c", chip("atmega328p"), &["-Os", "-g", "-Wl,--section-start=.mmcu=0x910000"]);
    let folder = tempfile::tempdir().unwrap();
    let [elf_path, hex_path] = ["f.elf", "f.hex"].map(|name| folder.path().join(name));
    std::fs::write(&elf_path, &elf).unwrap();
    run(Command::new("avr-objcopy").args(["-O", "ihex"]).args([&elf_path, &hex_path]));
    let (firmware, from_hex) = (parse(elf).unwrap(), parse(std::fs::read(hex_path).unwrap()).unwrap());
    assert_eq!((firmware.flash(), firmware.eeprom()), (from_hex.flash(), from_hex.eeprom()));
    assert_eq!(firmware.eeprom(), [7, 8]);
    let mut mcu = Mcu::new(&firmware, CLOCK_HZ);
    mcu.run_until(1_000).unwrap();
    assert_eq!(mcu.cpu_state().ram[..2], [42, 8]);
}

#[test]
#[ignore = "needs avr-gcc"]
fn an_elf_file_for_another_avr_is_refused_unless_that_is_a_smaller_one_of_the_family() {
    let refusal = |built_for, board| {
        let elf = compile("sections.c", chip(built_for), &["-Os"]);
        Firmware::parse("f", &elf, chip(board)).err().map(|error| error.cause)
    };
    assert_eq!(
        refusal("attiny4313", "atmega328p").unwrap(),
        "was built for the attiny4313, and the board has an atmega328p"
    );
    assert!(refusal("atmega328p", "atmega168").is_some());
    assert_eq!(refusal("atmega168", "atmega328p"), None);
}
