//! Where a server is, and plain HTTP calls to it.

use anyhow::{Context, anyhow, bail};
use std::time::Duration;
use ureq::http;

/// A server's address, and the token to show it.
#[derive(Clone)]
pub struct Server {
    /// With a scheme, and no slash at its end.
    pub url: String,
    pub token: Option<String>,
    agent: ureq::Agent,
}

impl Server {
    /// Takes a URL as people paste it: `host:port`, `ws://`, the stream's path, or the console's link with its token.
    pub fn new(written: &str, token: Option<String>) -> anyhow::Result<Self> {
        let (address, fragment) = written.trim().split_once('#').unwrap_or((written.trim(), ""));
        let (scheme, rest) = address.split_once("://").unwrap_or(("", address));
        let rest = rest.trim_end_matches('/').trim_end_matches("/v1/stream");
        let wrong = || format!("`{address}` is not a server's address; it may be like http://127.0.0.1:7878");
        let url = match scheme.to_ascii_lowercase().as_str() {
            "" if is_bare_host(rest) => format!("http://{rest}:7878"),
            "" | "http" | "ws" => format!("http://{rest}"),
            "https" | "wss" => format!("https://{rest}"),
            _ => bail!(wrong()),
        };
        url.parse::<http::Uri>()
            .ok()
            .filter(|uri| uri.host().is_some_and(|host| !host.is_empty()) && uri.query().is_none())
            .with_context(wrong)?;
        let token = token.filter(|token| !token.is_empty()).or(fragment.strip_prefix("token=").map(unescaped));
        // No proxy, since the stream uses none; and no redirect, which could carry the token elsewhere.
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        let agent = config
            .timeout_connect(Some(Duration::from_secs(5)))
            .timeout_recv_response(Some(Duration::from_secs(60)))
            .timeout_recv_body(Some(Duration::from_secs(600)))
            .build()
            .into();
        Ok(Self { url, token, agent })
    }

    pub fn stream_url(&self) -> String {
        format!("ws{}/v1/stream", &self.url["http".len()..])
    }

    /// The answer to a request, whatever its status.
    pub fn request(&self, method: http::Method, path: &str, body: &str) -> anyhow::Result<http::Response<ureq::Body>> {
        let mut request = http::Request::builder().method(&method).uri(format!("{}{path}", self.url));
        if let Some(token) = &self.token {
            request = request.header(http::header::AUTHORIZATION, format!("Bearer {token}"));
        }
        if method == http::Method::GET {
            Ok(self.agent.run(request.body(())?)?)
        } else {
            Ok(self.agent.run(request.body(body)?)?)
        }
    }

    /// The JSON of a successful answer; a refusal becomes an error with the server's own words.
    pub fn call(&self, method: http::Method, path: &str, body: &str) -> anyhow::Result<serde_json::Value> {
        let mut answer = self.request(method, path, body)?;
        let bytes = answer.body_mut().with_config().limit(1 << 20).read_to_vec()?;
        if answer.status().is_success() {
            Ok(serde_json::from_slice(&bytes)?)
        } else {
            Err(anyhow!(refusal(answer.status(), &bytes)))
        }
    }
}

/// With neither a port nor a path. An IPv6 address has colons of its own, inside brackets.
fn is_bare_host(address: &str) -> bool {
    !address.contains('/') && (!address.contains(':') || address.ends_with(']'))
}

/// What a server said in refusing, made safe to print.
pub fn refusal(status: http::StatusCode, body: &[u8]) -> String {
    let problem: serde_json::Value = serde_json::from_slice(body).unwrap_or_default();
    problem["detail"].as_str().map_or_else(|| format!("it answered {status}"), printable)
}

/// A server's text without what could command a terminal, and cut to a length that fits on a screen.
pub fn printable(text: &str) -> String {
    text.chars().filter(|letter| !letter.is_control()).take(300).collect()
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_taken_as_people_paste_it() {
        for (written, stream) in [
            ("localhost", "ws://localhost:7878/v1/stream"),
            ("[::1]", "ws://[::1]:7878/v1/stream"),
            ("127.0.0.1:9000", "ws://127.0.0.1:9000/v1/stream"),
            (" ws://[::1]:9000/v1/stream ", "ws://[::1]:9000/v1/stream"),
            ("HTTPS://weather.example/alps/", "wss://weather.example/alps/v1/stream"),
        ] {
            assert_eq!(Server::new(written, None).unwrap().stream_url(), stream);
        }
        assert_eq!(Server::new("http://localhost:7878/#token=a%2Db%", None).unwrap().token.unwrap(), "a-b%");
        assert!(["ftp://host", "http://", "two words"].iter().all(|written| Server::new(written, None).is_err()));
    }
}
