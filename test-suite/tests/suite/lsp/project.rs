//! A package `P` that uses version 3 of the library `Lib`, whose two scripts have one rule of each kind.

use crate::sandbox::Sandbox;

pub(super) const LIBRARY: &str = r#"package Lib "A library"
  type Length = Real(unit="m") "A length";
  type Mode = enumeration(off "Stopped", on);
  constant Real g = 9.81;
  package Machines
    model Motor
      parameter Real inertia = 2;
    end Motor;
    model Pump "A *rotary* pump"
      parameter Real speed(unit="rad/s") = 100 "Shaft speed";
      parameter Real head = 1;
      final parameter Real stages = 1;
      replaceable package Medium = Machines;
      replaceable Motor motor;
    protected
      Real loss;
    end Pump;
  end Machines;
  model Tank
    parameter Real volume = 1;
    parameter Length level = 2 "Level at the start";
  end Tank;
  model Valve
    parameter Real k = 5;
  end Valve;
  function scale
    input Real x;
    input Real factor = 1;
    output Real y;
  end scale;
  annotation(version="3", conversion(
    from(version="1", to="2", script="modelica://Lib/1.mos"), from(version="2", script="modelica://Lib/2.mos")));
end Lib;
"#;

const FIRST_SCRIPT: &str = r#"convertClass("Lib.OldPump", "Lib.Pump");
convertElement("Lib.OldPump", "n", "speed");
convertClass("Lib.OldTank", "Lib.Tank");
convertModifiers("Lib.OldTank", {"litres"}, {"volume=%litres%/1000"}, true);
convertClass("Lib.OldValve", "Lib.Valve");
convertModifiers("Lib.OldValve", fill("", 0), {"k=1"});
"#;

const SECOND_SCRIPT: &str = r#"convertClass("Lib.Pump", "Lib.Machines.Pump");
convertModifiers("Lib.Pump", {"head"}, {"head=%head%*10"}, true);
"#;

pub(super) const OLD_LIBRARY: &str = r#"package Lib
  model OldPump
    parameter Real n = 100;
    parameter Real head = 0.1;
  end OldPump;
  model OldTank
    parameter Real litres = 500;
  end OldTank;
  annotation(version="1");
end Lib;
"#;

/// The library lies outside the workspace, in a folder with a space in its name.
pub(super) fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    write_library(&sandbox, "../libs/Lib 3");
    sandbox.write("moconv.toml", "library-path = [\"../libs\"]\n").write("P/package.mo", package("3"));
    sandbox
}

pub(super) fn write_library(sandbox: &Sandbox, folder: &str) {
    sandbox.write(&format!("{folder}/package.mo"), LIBRARY);
    sandbox.write(&format!("{folder}/1.mos"), FIRST_SCRIPT).write(&format!("{folder}/2.mos"), SECOND_SCRIPT);
}

pub(super) fn package(version: &str) -> String {
    format!("package P\n  annotation(uses(Lib(version=\"{version}\")));\nend P;\n")
}

pub(super) fn member(name: &str, body: &str) -> String {
    format!("within P;\nmodel {name}\n{body}\nend {name};\n")
}
