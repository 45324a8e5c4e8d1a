//! Firmware files as tools write them and as people damage them.

use segcheck_avr::{Firmware, Mcu};

use crate::support::CLOCK_HZ;
use crate::support::build::{chip, compile, hex_of};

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
fn an_elf_file_must_be_whole_and_for_an_avr() {
    assert_eq!(parse(small_elf(83)).unwrap().flash(), [0xff, 0xcf]);
    assert_eq!(parse(small_elf(40)).unwrap_err(), "f: is an ELF file for an ARM processor, not for an AVR");
    for length in 4..small_elf(83).len() {
        assert!(parse(&small_elf(83)[..length]).unwrap_err().contains("truncated"), "{length} bytes");
    }
}

#[test]
#[ignore = "needs avr-gcc"]
fn an_elf_file_brings_its_data_and_its_eeprom_and_may_have_fuses() {
    let firmware = parse(compile("sections.c", chip("atmega328p"), &["-Os"])).unwrap();
    assert_eq!(firmware.eeprom(), [7, 8]);
    let mut mcu = Mcu::new(&firmware, CLOCK_HZ);
    mcu.run_until(1_000).unwrap();
    assert_eq!(mcu.cpu_state().ram[..2], [42, 8]);
}

#[test]
#[ignore = "needs avr-gcc"]
fn an_elf_file_for_another_avr_is_refused() {
    let message = parse(compile("sections.c", chip("attiny4313"), &["-Os"])).unwrap_err();
    assert_eq!(message, "f: was built for the attiny4313, and the board has an atmega328p");
}
