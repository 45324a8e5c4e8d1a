use crate::sample::{waiver, waivers};

#[test]
fn each_mistake_is_named_with_its_line() {
    let with = |key| waiver("cursor.wraps", key);
    for (text, message) in [
        (waiver("cursor.wrap", ""), "line 2: unknown clause `cursor.wrap`; the nearest is `cursor.wraps`"),
        (waiver("glyph.power-up", ""), "line 2: `glyph.power-up` is only recorded"),
        (with("bus = 'can'"), "line 4: unknown bus `can`"),
        (with("steps = '76 lok'"), "line 4: step 2, `lok`: unknown step"),
        (with("steps = ''"), "line 4: `steps` is empty"),
        (with("triggers = ['79 ff-04']"), "line 4: `79 ff-04` is no trigger"),
        (with("expires = '31/12/2030'"), "line 4: `expires` is a day"),
        (with("expires = '2030-02-30'"), "line 4: `expires` is a day"),
        (with("expiry = 2030-12-31"), "line 4: unknown key `expiry`; the nearest is `expires`"),
        ("[[waiver]]\nclause = 'cursor.wraps'".to_owned(), "line 1: missing field `reason`"),
        ("[[waivers]]".to_owned(), "line 1: unknown key `waivers`; the nearest is `waiver`"),
        ("format = 2".to_owned(), "has format 2"),
    ] {
        let error = waivers(&text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("waivers.toml: {message}")), "{error}");
    }
}
