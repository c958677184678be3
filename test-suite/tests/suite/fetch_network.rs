//! Downloads over a network that fails, redirects, or has a proxy in the way.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::http_server::{Reply, Server};
use crate::package_index::{INDEX, MSL_3, MSL_4, Site, msl_4_archive};

/// Gives the index a mirror that has this reply for the archive of the MSL 4.
fn add_mirror(site: &mut Site, reply: Reply) -> Server {
    let mirror = Server::start();
    mirror.serve(&format!("/cache/{}{MSL_4}", site.server.address), [reply]);
    site.index["mirrors"] = json!([mirror.url("/cache/")]);
    site.publish();
    mirror
}

#[test]
fn a_download_that_is_always_cut_is_given_up() {
    let site = Site::new();
    site.server.serve(MSL_4, [Reply::Cut(msl_4_archive())]);
    site.assert_fails("download-failed", &["Modelica 4.1.0", MSL_4]);
    assert_eq!(site.server.count(MSL_4), 3);
}

#[test]
fn a_passing_fault_is_tried_again() {
    let site = Site::new();
    site.server.serve(MSL_4, [Reply::Status(503), Reply::Cut(msl_4_archive()), Reply::Body(msl_4_archive())]);
    site.assert_converts();
}

#[test]
fn a_mirror_stands_in_for_a_missing_or_damaged_archive() {
    for (reply, attempts) in [(Reply::Status(404), 1), (Reply::Body(b"<html>blocked</html>".to_vec()), 2)] {
        let mut site = Site::new();
        site.server.serve(MSL_4, [reply]);
        let mirror = add_mirror(&mut site, Reply::Body(msl_4_archive()));
        site.assert_converts();
        assert_eq!((site.server.count(MSL_4), mirror.requests().len()), (attempts, 1));
    }
}

#[test]
fn the_error_names_every_address_that_was_tried() {
    let mut site = Site::new();
    site.server.serve(MSL_4, [Reply::Status(404)]);
    let mirror = add_mirror(&mut site, Reply::Status(403));
    site.assert_fails("download-failed", &["404 Not Found", &mirror.url("/cache/"), "403 Forbidden"]);
}

#[test]
fn redirects_are_followed() {
    let site = Site::new();
    let other = Server::start();
    site.server.serve(MSL_4, [Reply::Redirect("../moved.zip".to_owned())]);
    site.server.serve("/moved.zip", [Reply::Redirect(other.url("/real.zip"))]);
    other.serve("/real.zip", [Reply::Body(msl_4_archive())]);
    site.assert_converts();
}

#[test]
fn a_circle_of_redirects_ends() {
    let site = Site::new();
    site.server.serve(MSL_4, [Reply::Redirect(MSL_4.to_owned())]);
    site.assert_fails("download-failed", &["redirects"]);
}

#[test]
fn a_stalled_reply_times_out() {
    for reply in [Reply::Silent, Reply::Stalled(msl_4_archive())] {
        let mut site = Site::new();
        site.sandbox.variables.push(("MOCONV_TIMEOUT", "2".to_owned()));
        site.server.serve(MSL_4, [reply]);
        site.assert_fails("download-failed", &[MSL_4, "timed out", "MOCONV_TIMEOUT"]);
        assert_eq!(site.server.count(MSL_4), 2);
    }
}

#[test]
fn a_reply_beyond_the_limit_is_not_read() {
    let site = Site::new();
    site.server.serve(MSL_4, [Reply::Announces(3 << 30)]);
    site.assert_fails("bad-download", &["limit of 2048 MiB"]);
    let site = Site::new();
    site.server.serve(INDEX, [Reply::Chunked(vec![b' '; 65 << 20])]);
    site.assert_fails("bad-download", &["limit of 64 MiB"]);
}

#[test]
fn an_index_that_cannot_be_had_is_an_error() {
    let mut site = Site::new();
    site.server.serve(INDEX, [Reply::Body(b"<html>Please log in</html>".to_vec())]);
    site.assert_fails("bad-download", &["not a package index", INDEX]);
    site.server.stop();
    site.assert_fails("download-failed", &["package index", INDEX]);
}

#[test]
fn the_index_cannot_name_a_file_of_this_computer() {
    let mut site = Site::new();
    site.sandbox.write("../local.zip", msl_4_archive());
    let url = format!("file://{}", site.sandbox.work.join("../local.zip").display());
    site.list("Modelica 4.1.0+maint.om", MSL_4, "Modelica", json!({"zipfile": url}));
    site.assert_fails("download-failed", &["https://"]);
}

#[test]
fn requests_go_through_the_proxy_of_their_scheme() {
    for (variable, exceptions, is_used) in [
        ("HTTP_PROXY", "", true),
        ("all_proxy", "", true),
        ("HTTPS_PROXY", "", false),
        ("http_proxy", "127.0.0.1", false),
    ] {
        let mut site = Site::new();
        let proxy = Server::start();
        proxy.serve(INDEX, [Reply::Body(site.index.to_string().into_bytes())]);
        proxy.serve(MSL_4, [Reply::Body(msl_4_archive())]);
        site.sandbox.variables.extend([(variable, proxy.url("")), ("NO_PROXY", exceptions.to_owned())]);
        site.run("fetch Complex").exits(0);
        let tunnel = site.server.address.to_string();
        let counts = (proxy.count(&tunnel), site.server.requests().len());
        assert_eq!(counts, if is_used { (2, 0) } else { (0, 2) }, "{variable}");
    }
}

#[test]
fn a_malformed_proxy_is_not_gone_past() {
    let mut site = Site::new();
    site.sandbox.variables.push(("http_proxy", "http://ann:secret@no such host".to_owned()));
    let output = site.run("fetch Complex").exits(2).reports("download-failed", &["http_proxy"]);
    assert!(!output.stderr.contains("secret"));
    assert_eq!(site.server.requests(), [""; 0]);
}

#[test]
fn a_certificate_that_the_system_does_not_know_is_refused() {
    let site = Site::on(Server::start_with_tls().0);
    site.assert_fails("download-failed", &["no secure connection"]);
    assert_eq!(site.server.requests(), [""; 0]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux takes the certificates of the system from a file")]
fn https_works_with_the_certificates_of_the_system_and_never_falls_back_to_http() {
    let (server, certificate) = Server::start_with_tls();
    let mut site = Site::on(server);
    site.sandbox.write("../company.pem", certificate);
    site.sandbox.variables.push(("SSL_CERT_FILE", "../company.pem".to_owned()));
    let plain = Server::start();
    site.server.serve(MSL_4, [Reply::Redirect(plain.url(MSL_4)), Reply::Body(msl_4_archive())]);
    site.assert_fails("download-failed", &["without https"]);
    assert_eq!(plain.requests(), [""; 0]);
    site.assert_converts();
}

#[test]
fn a_killed_run_leaves_no_library_and_the_next_one_clears_up() {
    let site = Site::new();
    site.server.serve(MSL_4, [Reply::Stalled(msl_4_archive()), Reply::Body(msl_4_archive())]);
    let mut run = site.sandbox.command(&["convert", "M.mo", "--fetch"]).stderr(Stdio::null()).spawn().unwrap();
    site.server.wait_for(MSL_4);
    run.kill().unwrap();
    run.wait().unwrap();
    assert_eq!((site.fetched().len(), site.stored().len()), (0, 1));
    site.run("convert M.mo").exits(2).reports("no-library", &[]);

    site.assert_converts();
    assert_eq!(site.stored().len(), site.fetched().len());
}

#[test]
fn of_two_runs_at_once_one_downloads_and_the_other_waits() {
    let mut site = Site::new();
    site.sandbox.variables.push(("MOCONV_TIMEOUT", "600".to_owned()));
    site.sandbox.write("Other/M.mo", site.sandbox.read("M.mo"));
    site.server.serve(MSL_4, [Reply::Stalled(msl_4_archive())]);
    let start = |path| site.sandbox.command(&["convert", path, "--fetch"]).stderr(Stdio::piped()).spawn().unwrap();
    let first = start("M.mo");
    site.server.wait_for(MSL_4);
    let mut second = start("Other");
    let mut lines = BufReader::new(second.stderr.as_mut().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().starts_with("Waiting for another moconv"));

    site.server.release();
    for run in [first, second] {
        assert!(run.wait_with_output().unwrap().status.success());
    }
    assert!(site.sandbox.read("M.mo").contains("4.1.0"));
    assert_eq!(site.sandbox.read("Other/M.mo"), site.sandbox.read("M.mo"));
    assert_eq!((site.server.count(MSL_4), site.server.count(MSL_3)), (1, 1));
}
