//! The pages in a real browser.

use super::chromium::Chromium;
use super::server::Server;
use super::{ANY_SERIAL, HOSTILE_SERIALS, QUICK, column, command, records};
use crate::support::Folder;

const PI_SCREEN: [u32; 2] = [800, 480];
const ALL_FITS: &str =
    "[...document.querySelectorAll('main :is(h1, p, li, .photograph), input')].every((each) => {
    const box = each.getBoundingClientRect();
    return box.top >= 0 && box.left >= 0 && box.right <= innerWidth && box.bottom <= innerHeight;
})";

/// Types `keys`, and gives the huge word that follows.
fn scan(browser: &mut Chromium, keys: &str) -> String {
    browser.type_keys(keys);
    browser.wait_for("document.querySelector('main:not(.testing)')");
    assert_eq!(
        [browser.evaluate(ALL_FITS), browser.evaluate("document.activeElement.id === 'serial'")],
        [true; 2]
    );
    browser.text("main h1")
}

#[test]
#[ignore = "needs Chromium"]
fn an_operator_scans_units_and_an_engineer_sees_them() {
    let (folder, browser) = (Folder::new(), &mut Chromium::start());
    let server = Server::start(&mut command(&folder, "station --db r.db --name line-1 --operator day"));
    let address = server.address.clone();
    browser.open(&format!("http://{address}/"), PI_SCREEN);
    assert_eq!(browser.text("main h1"), "READY");
    assert_eq!(scan(browser, "SN-0041\n"), "PASS");
    browser.screenshot("pass");

    // A click takes no focus from the scanner, and a scanner may end with Tab.
    browser.click("label:has([value='open:2B'])");
    assert_eq!(scan(browser, "SN-0042\t"), "FAIL");
    browser.reload();
    let shown = ["main h1", "#unit", ".cause"].map(|part| browser.text(part));
    assert_eq!(shown, ["FAIL", "SN-0042", "digit 2, segment B open"]);
    assert_eq!(browser.evaluate("document.querySelectorAll('.photograph .mark').length"), 1);
    let frame = "fetch(document.querySelector('image').href.baseVal).then((jpeg) => jpeg.blob())";
    assert_eq!(
        browser.evaluate(&format!("{frame}.then(createImageBitmap).then((frame) => frame.width > 0)")),
        true
    );
    browser.screenshot("fail");

    browser.click("label:has([value=''])");
    assert_eq!(scan(browser, "SN-0042\n"), "PASS");
    browser.reload();
    assert!(browser.text("#history").ends_with("FAIL digit 2, segment B open"));
    browser.screenshot("retest");
    assert_eq!(scan(browser, "<script>\n"), "SCAN AGAIN");
    browser.screenshot("refused");

    drop(server);
    browser.wait_for("!document.getElementById('gone').hidden");
    browser.screenshot("gone");
    folder.write("any.toml", ANY_SERIAL);
    let _server = Server::start_at(command(&folder, QUICK).args(["--plan", "any.toml"]), &address);
    browser.wait_for("document.getElementById('gone').hidden && document.querySelector('main.ready')");
    let hostile = HOSTILE_SERIALS[6];
    assert_eq!([scan(browser, &format!("{hostile}\n")), browser.text("#unit")], ["PASS", hostile]);
    assert_eq!(column(&records(&folder, "r.db"), "verdict"), ["pass", "fail", "pass", "pass"]);

    let broken = Server::start(&mut command(&folder, "station --db gone.db --readback pins"));
    std::fs::remove_file(folder.path("gone.db")).unwrap();
    browser.open(&format!("http://{}/", broken.address), PI_SCREEN);
    assert_eq!(scan(browser, "SN-0043\n"), "RIG FAULT");
    browser.screenshot("rig-fault");

    browser.open(&format!("http://{address}/engineer"), [1200, 1500]);
    assert_eq!(browser.text("#yield"), "66.67%");
    assert!(browser.text("#causes").contains("segment B open") && browser.text("#records").contains(hostile));
    browser.screenshot("engineer");
    browser.click("input[name=serial]");
    browser.type_keys("SN-0042\n");
    browser.wait_for("location.search && document.querySelectorAll('#records a').length === 2");
    browser.click("#records tr:last-child a");
    browser.wait_for("document.querySelector('.photograph .mark')");
    browser.screenshot("record");
}
