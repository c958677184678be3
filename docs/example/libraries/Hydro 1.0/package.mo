package Hydro "A small library, in its old version"
  package Units
    type Head = Real(unit="m");
    type Flow = Real(unit="m3/s");
  end Units;

  connector Port
    Units.Head head;
    flow Units.Flow q;
  end Port;

  model Pump
    parameter Real n = 1500 "Speed in rpm";
    parameter Boolean showArrow = true;
    Port inlet, outlet;
  equation
    outlet.head = inlet.head + 1e-5*n^2;
    inlet.q + outlet.q = 0;
  end Pump;

  model Tank
    parameter Real litres = 1000 "Capacity";
    Units.Head level(start=1);
    Port port;
  equation
    port.head = level;
    der(level)*litres/1000 = port.q;
  end Tank;

  annotation(version="1.0");
end Hydro;
