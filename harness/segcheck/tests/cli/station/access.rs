//! Who may start tests and read records.

use super::server::{Server, encoded};
use super::{ANY_SERIAL, HOSTILE_SERIALS, QUICK, column, command, records, run};
use crate::support::{Folder, Ran};

const TOKEN: &str = "a-token-for-this-test";
const READS: [&str; 5] = ["/", "/screen", "/engineer", "/engineer?serial=A", "/export?format=csv"];

#[test]
fn a_page_of_another_origin_can_neither_start_a_test_nor_read_records() {
    let folder = Folder::new();
    let server = Server::start(&mut command(&folder, QUICK));
    // The last is a site that has pointed its own name at this machine.
    for foreign in
        ["Origin: http://other.invalid", "Origin: null", "Sec-Fetch-Site: same-site", "Host: other.invalid"]
    {
        assert_eq!(server.ask("POST /scan?serial=X", &[foreign, "X-Segcheck: 1"]).0, 403, "{foreign}");
        for path in READS {
            assert_eq!(server.ask(&format!("GET {path}"), &[foreign]).0, 403, "{foreign} {path}");
        }
    }
    assert_eq!(server.ask("POST /scan?serial=X", &[]).0, 403);
    assert_eq!(server.ask("GET /scan?serial=X", &[]).0, 404);
    server.scan("A");
    assert!(READS.iter().all(|path| !server.page(path).to_lowercase().contains("access-control-allow")));
    assert_eq!(column(&records(&folder, "r.db"), "serial"), ["A"]);
}

#[test]
fn a_token_is_asked_of_every_request_and_then_kept_in_a_cookie() {
    let folder = Folder::new();
    let server = Server::start(command(&folder, QUICK).env("SEGCHECK_TOKEN", TOKEN));
    let (status, answer) = server.ask(&format!("GET /?token={TOKEN}"), &[]);
    assert_eq!(status, 303);
    let cookie = answer.lines().find_map(|line| line.strip_prefix("set-cookie: ")).unwrap();
    let cookie = format!("Cookie: a=b; {}", cookie.split(';').next().unwrap());
    let bearer = format!("Authorization: Bearer {TOKEN}");
    for path in READS {
        let status = |header: &str| server.ask(&format!("GET {path}"), &[header]).0;
        let offers = ["Accept: */*", &bearer[..bearer.len() - 1], &bearer, &cookie];
        assert_eq!(offers.map(status), [401, 401, 200, 200], "{path}");
    }
    assert_eq!(server.ask("POST /scan?serial=X", &["X-Segcheck: 1"]).0, 401);
    assert_eq!(server.ask("POST /scan?serial=X", &["X-Segcheck: 1", &cookie, "Origin: null"]).0, 403);
    assert!(records(&folder, "r.db").is_empty());
}

#[test]
fn a_server_that_cannot_start_says_why() {
    let folder = Folder::new();
    let server = Server::start(&mut command(&folder, QUICK));
    let second = format!("{QUICK} --listen {}", server.address);
    run(&folder, &second).refuses("choose another with --listen");
    Ran::of(command(&folder, &second).env("SEGCHECK_TOKEN", "short")).refuses("at least 16");
}

#[test]
fn hostile_serials_are_escaped_in_every_page() {
    let folder = Folder::new();
    folder.write("any.toml", ANY_SERIAL);
    let server = Server::start(command(&folder, QUICK).args(["--plan", "any.toml"]));
    let mut pages = Vec::new();
    for serial in HOSTILE_SERIALS.into_iter().filter(|serial| serial.contains(['<', '\''])) {
        pages.push(server.scan(serial));
        let found = server.page(&format!("/engineer?serial={}", encoded(serial)));
        assert_eq!(found.matches("/record?id=").count(), 1, "{found}");
        pages.extend([found, server.page(&format!("/engineer?station={}", encoded(serial)))]);
    }
    let records = records(&folder, "r.db");
    pages.extend(column(&records, "id").iter().map(|id| server.page(&format!("/record?id={id}"))));
    assert!(pages[0].contains("&lt;script&gt;"));
    for page in pages {
        assert!(!page.contains("<script>") && !page.contains("<img src=x"), "{page}");
    }
}
