use segcheck_station::{Format, Record, Verdict};
use serde_json::{Value, json};

use crate::{exported, exported_json, record, store_with};

const SAMPLE: &str = include_str!("sample-record.json");

fn sample() -> Record {
    serde_json::from_str(SAMPLE).unwrap()
}

#[test]
fn a_record_of_format_1_comes_out_as_it_went_in() {
    let (_folder, mut store) = store_with(&[sample()]);
    assert_eq!(
        exported_json(&mut store, Format::Json),
        json!([serde_json::from_str::<Value>(SAMPLE).unwrap()])
    );
}

#[test]
fn an_export_has_every_record_in_order_however_many() {
    for count in [0, 1, 64, 65, 150] {
        let records: Vec<_> = (0..count).map(|number| record(&number.to_string(), 0, &[])).collect();
        let (_folder, mut store) = store_with(&records);
        assert_eq!(
            serde_json::from_str::<Vec<Record>>(&exported(&mut store, Format::Json)).unwrap(),
            records
        );
        assert_eq!(exported(&mut store, Format::Csv).lines().count(), count + 1);
    }
}

#[test]
fn a_spreadsheet_gets_text_as_text_and_numbers_as_numbers() {
    let serials = ["=1+1", "'; --", "@x", "+1", "a,\"b\"", "ユニット1", "<script>"];
    let (_folder, mut store) =
        store_with(&serials.map(|serial| Record { serial: serial.into(), id: serial.into(), ..sample() }));
    let text = exported(&mut store, Format::Csv);
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    let cells: Vec<_> = rows.iter().map(|row| &row["serial"]).collect();
    assert_eq!(cells, ["'=1+1", "''; --", "'@x", "'+1", "a,\"b\"", "ユニット1", "<script>"]);
    assert_eq!([&rows[0]["dimmest_led_percent"], &rows[0]["causes"]], ["50", "digit 2, segment B dim"]);
}

/// `peers/openhtf_fields.py` compares every field with the real package.
#[test]
fn openhtf_gets_its_own_outcomes_measurements_and_attachments() {
    let ended = |verdict| Record { verdict, ..record("A", 0, &[]) };
    let (_folder, mut store) =
        store_with(&[sample(), ended(Verdict::Pass), ended(Verdict::Error), ended(Verdict::Aborted)]);
    let records = exported_json(&mut store, Format::OpenHtf);
    let outcomes: Vec<_> = records.as_array().unwrap().iter().map(|record| &record["outcome"]).collect();
    assert_eq!(outcomes, ["FAIL", "PASS", "ERROR", "ABORTED"]);
    assert_eq!(
        [&records[0]["dut_id"], &records[0]["start_time_millis"]],
        [&json!("SN-0042"), &json!(1_767_323_045_678_i64)]
    );
    let phase = &records[0]["phases"][0];
    assert_eq!(
        phase["measurements"]["dimmest_led"],
        json!({
            "name": "dimmest_led",
            "outcome": "FAIL",
            "validators": ["66.0 <= Marginal:75.0 <= x"],
            "units": {"name": "percent", "code": "P1", "suffix": "pct"},
            "measured_value": 50.0,
        })
    );
    assert_eq!(
        phase["attachments"]["frame.jpg"],
        json!({"mimetype": "image/jpeg", "sha1": "a9993e364706816aba3e25717850c26c9cd0d89d", "data": "YWJj"})
    );
}
