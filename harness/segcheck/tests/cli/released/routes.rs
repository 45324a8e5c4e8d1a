//! Every HTTP route.

use super::samples::{exported, samples};
use crate::station::server::Server;

/// A path, its content type, and something that it holds. `ID` is the record of a failure.
type Route = (&'static str, &'static str, &'static str);

const RECORDS: [Route; 11] = [
    ("/engineer", "text/html", "66.67%"),
    ("/engineer?station=line-1&plan=s7s&days=36500", "text/html", "66.67%"),
    ("/engineer?serial=SN-2", "text/html", "/record?id="),
    ("/record?id=ID", "text/html", "digit 2, segment B dim"),
    ("/frame?id=ID", "image/jpeg", "JFIF"),
    ("/export?format=json", "application/json", r#""serial":"SN-5""#),
    ("/export?format=csv", "text/csv", "SN-5,aborted"),
    ("/export?format=openhtf", "application/json", r#""dut_id":"SN-5""#),
    ("/engineer.css", "text/css", "{"),
    ("/operator.css", "text/css", "{"),
    ("/operator.js", "text/javascript", "/screen"),
];
const OPERATOR: [Route; 4] = [
    ("/", "text/html", "SN-6"),
    ("/screen", "text/html", "SN-6"),
    ("/screen?after=0", "text/html", "SN-6"),
    ("/picture", "image/jpeg", "JFIF"),
];

#[track_caller]
fn assert_serves(server: &Server, routes: &[Route], id: &str) {
    for (path, content_type, text) in routes {
        let answer = server.page(&path.replace("ID", id));
        let has_type = answer.to_lowercase().contains(&format!("content-type: {content_type}"));
        assert!(has_type && answer.contains(text), "{path}: {answer}");
    }
}

#[test]
fn a_station_and_a_records_server_serve_every_route() {
    let folder = samples();
    let id = folder.json("records.json")[1]["id"].as_str().unwrap().to_owned();
    let records = Server::start(&mut folder.command(["records", "--db", "records.db", "serve"]));
    assert_serves(&records, &RECORDS, &id);
    assert_serves(&records, &[("/", "text/html", "66.67%")], &id);
    for filter in ["station=other", "plan=other"] {
        assert!(!records.page(&format!("/?{filter}")).contains("66.67%"), "{filter}");
    }

    let station = Server::start(&mut folder.command(["station", "--db", "records.db"]));
    assert_serves(&station, &RECORDS, &id);
    assert_eq!(station.ask("POST /scan?serial=SN-6&fault=open:2B", &["X-Segcheck: 1"]).0, 200);
    crate::station::wait_until("the unit has failed", || station.page("/screen").contains("segment B open"));
    assert_serves(&station, &OPERATOR, &id);
    assert_eq!(exported(&folder, "records.db")[6]["verdict"], "fail");

    for (request, status) in
        [("GET /none", 404), ("GET /record?id=none", 404), ("GET /export?format=none", 400)]
    {
        assert_eq!(station.ask(request, &[]).0, status, "{request}");
    }
}

#[test]
fn segcheck_token_is_taken_from_a_query_a_cookie_or_a_header() {
    const TOKEN: &str = "sixteen-letters-or-more";
    let folder = samples();
    let server = Server::start(
        folder.command(["records", "--db", "records.db", "serve"]).env("SEGCHECK_TOKEN", TOKEN),
    );
    assert_eq!(server.ask("GET /", &[]).0, 401);
    assert_eq!(server.ask("GET /", &[&format!("Authorization: Bearer {TOKEN}")]).0, 200);
    let (status, answer) = server.ask(&format!("GET /?token={TOKEN}"), &[]);
    assert_eq!(status, 303);
    let cookie =
        answer.lines().find_map(|line| line.strip_prefix("set-cookie: ")?.split(';').next()).unwrap();
    assert_eq!(server.ask("GET /", &[&format!("Cookie: {cookie}")]).0, 200);
}
