//! Who may start tests and read records.

use std::net::{IpAddr, SocketAddr};

use oxhttp::model::header::{AUTHORIZATION, COOKIE, HOST, ORIGIN};
use oxhttp::model::{Body, Method, Request, StatusCode};
use sha2::{Digest, Sha256};

use super::http::Refusal;

const SHORTEST_TOKEN: usize = 16;

/// Where a server listens, and the token that it asks for.
pub struct Access {
    pub(super) address: SocketAddr,
    token: Option<String>,
}

impl Access {
    /// Any address but a loopback one needs a token.
    pub fn new(address: SocketAddr, token: Option<String>) -> Result<Self, String> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        match &token {
            None if !address.ip().is_loopback() => Err(format!(
                "{address} can be reached from other machines, so it needs a token in SEGCHECK_TOKEN"
            )),
            Some(token) if token.len() < SHORTEST_TOKEN || !token.chars().all(is_plain) => Err(format!(
                "SEGCHECK_TOKEN must be at least {SHORTEST_TOKEN} letters, digits, `-`, `_` or `.`"
            )),
            _ => Ok(Self { address, token }),
        }
    }

    /// Refuses what another site's page asks, and, where there is a token, whoever lacks it.
    pub(super) fn check(&self, request: &Request<Body>, token_in_query: &str) -> Result<(), Refusal> {
        let header = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host = header(HOST.as_str()).unwrap_or_default();
        let is_own_origin = |origin: &str| origin.split_once("://").is_some_and(|(_, origin)| origin == host);
        // A link may lead here from anywhere: the page that held it cannot read the answer.
        let is_link = request.method() == Method::GET && header("sec-fetch-dest") == Some("document");
        let is_foreign = header(ORIGIN.as_str()).is_some_and(|origin| !is_own_origin(origin))
            || (header("sec-fetch-site").is_some_and(|site| !["same-origin", "none"].contains(&site))
                && !is_link);
        // Another site's form cannot send a header of its own choosing, even in a browser that says no more.
        let could_be_a_form = request.method() != Method::GET && header("x-segcheck").is_none();
        // Another site can point its own name at 127.0.0.1, but it cannot learn a token.
        if is_foreign || could_be_a_form || (self.token.is_none() && !names_loopback(request)) {
            return Err(Refusal(StatusCode::FORBIDDEN, "Only this station's own pages may ask that.".into()));
        }
        let cookie_name = self.cookie_name();
        let cookies = header(COOKIE.as_str()).unwrap_or_default().split(';');
        let mut offered = cookies
            .filter_map(|cookie| cookie.trim().strip_prefix(&cookie_name))
            .chain(header(AUTHORIZATION.as_str()).and_then(|value| value.strip_prefix("Bearer ")))
            .chain([token_in_query]);
        if self.token.is_none() || offered.any(|offered| self.is_token(offered)) {
            return Ok(());
        }
        Err(Refusal(StatusCode::UNAUTHORIZED, "This station needs its token: open /?token=TOKEN.".into()))
    }

    /// The cookie that stands for the token from now on, if `offered` is the token.
    pub(super) fn cookie_for(&self, offered: &str) -> Option<String> {
        let attributes = "Path=/; HttpOnly; SameSite=Lax; Max-Age=31536000";
        self.is_token(offered).then(|| format!("{}{offered}; {attributes}", self.cookie_name()))
    }

    /// Browsers share cookies among the ports of a host.
    fn cookie_name(&self) -> String {
        format!("segcheck-{}=", self.address.port())
    }

    /// Compares hashes, so that the time taken says nothing of the token.
    fn is_token(&self, offered: &str) -> bool {
        self.token.as_ref().is_some_and(|token| Sha256::digest(token) == Sha256::digest(offered))
    }
}

fn names_loopback(request: &Request<Body>) -> bool {
    let host = request.uri().host().unwrap_or_default().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}
