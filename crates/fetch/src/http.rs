//! Makes one HTTP request, with the certificates of the system and its proxy.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use ureq::http::{StatusCode, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Error};

use crate::fault::{Fault, FaultKind};
use crate::proxy::proxy_for;

pub(crate) const TIMEOUT_VARIABLE: &str = "MOCONV_TIMEOUT";
/// How long a server may send nothing. A download as a whole has no time limit, because some lines are slow.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REDIRECTS: u32 = 10;

pub(crate) struct Client {
    timeout: Duration,
}

impl Client {
    pub(crate) fn from_environment() -> Result<Self, Failure> {
        let Some(text) = std::env::var_os(TIMEOUT_VARIABLE).filter(|text| !text.is_empty()) else {
            return Ok(Self { timeout: DEFAULT_TIMEOUT });
        };
        let seconds = text.to_str().and_then(|text| text.parse::<u16>().ok()).filter(|&seconds| seconds > 0);
        let malformed = || Diagnostic::new(Code::Usage, format!("`{TIMEOUT_VARIABLE}` must be a number of seconds"));
        Ok(Self { timeout: Duration::from_secs(seconds.ok_or_else(malformed)?.into()) })
    }

    /// Writes the body to `out`. `progress` gets the number of bytes so far, and the length if the server gives one.
    pub(crate) fn get(
        &self,
        url: &str,
        limit: u64,
        out: &mut dyn Write,
        progress: &dyn Fn(u64, Option<u64>),
    ) -> Result<(), Fault> {
        let uri: Option<Uri> = url.replace(' ', "%20").parse().ok();
        let Some((uri, scheme @ ("http" | "https"))) = uri.as_ref().and_then(|it| Some((it, it.scheme_str()?))) else {
            return Err(Fault::new(FaultKind::Refused, "it is not an address that starts with http:// or https://"));
        };
        let response = self.agent(scheme)?.get(uri).call().map_err(|error| self.fault(error))?;
        let length = response.body().content_length();
        let too_large = || Fault::unfit(format!("it is larger than the limit of {} MiB", limit >> 20));
        if length.is_some_and(|length| length > limit) {
            return Err(too_large());
        }

        let mut body = response.into_body().into_reader();
        let mut buffer = vec![0; 64 << 10];
        let mut received = 0;
        loop {
            progress(received, length);
            let count = body.read(&mut buffer).map_err(|error| self.fault(error.into()))?;
            received += count as u64;
            if count == 0 {
                return Ok(());
            } else if received > limit {
                return Err(too_large());
            }
            out.write_all(&buffer[..count]).map_err(Fault::local)?;
        }
    }

    fn agent(&self, scheme: &str) -> Result<Agent, Fault> {
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()))
            .build();
        let timeout = Some(self.timeout);
        let config = Agent::config_builder()
            .user_agent(concat!("moconv/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls)
            .proxy(proxy_for(scheme)?)
            .https_only(scheme == "https")
            .max_redirects(MAX_REDIRECTS)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_recv_response(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout);
        Ok(config.build().into())
    }

    fn fault(&self, error: Error) -> Fault {
        use FaultKind::{Passing, Refused, Stalled};
        match error {
            Error::StatusCode(code) => {
                let kind = if matches!(code, 408 | 429 | 500..) { Passing } else { Refused };
                let words = StatusCode::from_u16(code).ok().and_then(|it| it.canonical_reason()).unwrap_or_default();
                Fault::new(kind, format!("the server has answered {code} {words}").trim_end())
            }
            Error::Timeout(_) => {
                Fault::new(Stalled, format!("timed out, because nothing has come for {} s", self.timeout.as_secs()))
            }
            Error::Io(error) => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(tls_error) => tls_fault(tls_error),
                None if error.kind() == io::ErrorKind::UnexpectedEof => Fault::new(Passing, "the reply was cut off"),
                None => Fault::new(Passing, error),
            },
            Error::Rustls(error) => tls_fault(&error),
            Error::RequireHttpsOnly(_) => Fault::new(Refused, "it redirects from https to an address without https"),
            Error::HostNotFound | Error::ConnectionFailed | Error::Protocol(_) => Fault::new(Passing, error),
            other => Fault::new(Refused, other),
        }
    }
}

fn tls_fault(error: &rustls::Error) -> Fault {
    let cure = match error {
        rustls::Error::InvalidCertificate(_) if cfg!(any(windows, target_os = "macos")) => {
            "; behind a company proxy, add its certificate to those of the system"
        }
        rustls::Error::InvalidCertificate(_) => {
            "; behind a company proxy, add its certificate to those of the system, or name it in `SSL_CERT_FILE`"
        }
        _ => "",
    };
    Fault::new(FaultKind::Refused, format!("there is no secure connection ({error}){cure}"))
}

/// An address without the login that it may hold.
pub(crate) fn shown_url(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    let authority = rest.split('/').next().unwrap_or_default();
    format!("{scheme}://{}", &rest[authority.rfind('@').map_or(0, |at| at + 1)..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_is_not_shown() {
        assert_eq!(shown_url("https://ann:secret@h.test/a@b.zip"), "https://h.test/a@b.zip");
        assert_eq!(shown_url("https://h.test/a@b.zip"), "https://h.test/a@b.zip");
    }
}
