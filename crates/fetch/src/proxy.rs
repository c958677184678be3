//! Finds the proxy for an address.
//!
//! ureq takes the first proxy variable that is set, whatever the scheme, and goes past one that is malformed. Here the
//! variables mean what they mean to curl and pip.

use ureq::Proxy;

use crate::fault::{Fault, FaultKind};

const VARIABLES: [&str; 3] = ["http_proxy", "https_proxy", "all_proxy"];

/// `scheme` is `http` or `https`.
pub(crate) fn proxy_for(scheme: &str) -> Result<Option<Proxy>, Fault> {
    let Some((name, address)) = variable(&format!("{scheme}_proxy")).or_else(|| variable("all_proxy")) else {
        // Without any variable, ureq reads the settings of Windows.
        let has_variable = VARIABLES.into_iter().any(|name| variable(name).is_some());
        return Ok(if has_variable { None } else { Proxy::try_from_env() });
    };
    let exceptions = variable("no_proxy").map(|(_, list)| list).unwrap_or_default();
    // The address may hold a password, so the message does not show it.
    let malformed = |_| Fault::new(FaultKind::Refused, format!("`{name}` is not the address of a proxy"));
    with_exceptions(&address, &exceptions).map(Some).map_err(malformed)
}

/// The name and the value of a variable, in lower case or else in upper case.
fn variable(name: &str) -> Option<(String, String)> {
    let set = |name: String| std::env::var(&name).ok().filter(|it| !it.trim().is_empty()).map(|value| (name, value));
    set(name.to_owned()).or_else(|| set(name.to_uppercase()))
}

fn with_exceptions(address: &str, exceptions: &str) -> Result<Proxy, ureq::Error> {
    let parsed = Proxy::new(address.trim())?;
    let mut proxy = Proxy::builder(parsed.protocol()).host(parsed.host()).port(parsed.port());
    if let Some(username) = parsed.username() {
        proxy = proxy.username(username);
    }
    if let Some(password) = parsed.password() {
        proxy = proxy.password(password);
    }
    for host in exceptions.split(',').map(|host| host.trim().trim_start_matches('.')).filter(|host| !host.is_empty()) {
        proxy = proxy.no_proxy(host).no_proxy(&format!(".{host}"));
    }
    proxy.build()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_login_is_kept() {
        let proxy = with_exceptions("http://ann:p%40ss@proxy.test:3128", "").unwrap();
        assert_eq!((proxy.host(), proxy.port()), ("proxy.test", 3128));
        assert_eq!((proxy.username(), proxy.password()), (Some("ann"), Some("p@ss")));
    }

    #[test]
    fn an_exception_covers_a_domain_and_its_hosts() {
        let proxy = with_exceptions("proxy.test:3128", "a.test, .b.test").unwrap();
        let is_direct = |host: &str| proxy.is_no_proxy(&format!("https://{host}/x").parse().unwrap());
        assert_eq!(["a.test", "x.a.test", "b.test", "x.b.test"].map(is_direct), [true; 4]);
        assert_eq!(["xa.test", "c.test"].map(is_direct), [false; 2]);
    }
}
