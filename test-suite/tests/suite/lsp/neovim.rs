//! A real editor, set up with the lines of the manual.

use std::path::Path;
use std::process::Command;

use super::project::{member, project};
use crate::sandbox::fixtures;

const MANUAL: &str = include_str!("../../../../docs/editors.md");

#[test]
#[ignore = "needs Neovim 0.11 or newer"]
fn a_fix_and_two_renames_in_neovim_give_files_that_pass_the_check() {
    let sandbox = project();
    sandbox.write(
        "P/Station.mo",
        member("Station", "  parameter Real n = 1200 \"Größe\";\n  /* 𝜋 */ Lib.OldPump pump(n=n);"),
    );
    sandbox
        .write("P/Town.mo", b"within P;\r\nmodel Town\r\n  /* Gr\xf6\xdfe */ Station station(n=900);\r\nend Town;\r\n");
    sandbox.run("check").exits(1);
    let (_, rest) = MANUAL.split_once("```lua\n").unwrap();
    sandbox.write("../init.lua", rest.split_once("```").unwrap().0);

    let moconv = sandbox.command(&[]);
    let mut neovim = Command::new(std::env::var_os("MOCONV_NVIM").unwrap_or("nvim".into()));
    for (name, value) in moconv.get_envs() {
        match value {
            Some(value) => neovim.env(name, value),
            None => neovim.env_remove(name),
        };
    }
    let path = std::env::var_os("PATH").unwrap_or_default();
    let own_folder = Path::new(moconv.get_program()).parent().unwrap().to_owned();
    neovim.env("PATH", std::env::join_paths([own_folder].into_iter().chain(std::env::split_paths(&path))).unwrap());
    neovim.current_dir(&sandbox.work);
    neovim.args(["--headless", "-n", "-i", "NONE", "-u", "../init.lua", "-l"]).arg(fixtures().join("neovim.lua"));
    let output = neovim.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let body = "  parameter Real rpm = 1200 \"Größe\";\n  /* 𝜋 */ Lib.Machines.Pump pump(speed=rpm);";
    assert_eq!(sandbox.read("P/Works.mo"), member("Works", body));
    let town = b"within P;\r\nmodel Town\r\n  /* Gr\xf6\xdfe */ Works station(rpm=900);\r\nend Town;\r\n";
    assert_eq!(sandbox.tree()["P/Town.mo"], town);
    assert!(!sandbox.work.join("P/Station.mo").exists());
    assert!(sandbox.read("P/Resources/Scripts/ConvertP_from_VERSION.mos").contains(r#""n", "rpm")"#));
    sandbox.run("check --format json").exits(0).has_no_diagnostics();
}
