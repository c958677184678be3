package Hydro "A small library, in its new version"
  package Types
    type Head = Real(unit="m");
    type VolumeFlow = Real(unit="m3/s");
  end Types;

  connector Port
    Types.Head head;
    flow Types.VolumeFlow q;
  end Port;

  package Machines
    model Pump
      parameter Real speed = 1500 "Speed in rpm";
      Port inlet, outlet;
    equation
      outlet.head = inlet.head + 1e-5*speed^2;
      inlet.q + outlet.q = 0;
    end Pump;
  end Machines;

  model Tank
    parameter Real volume(unit="m3") = 1 "Capacity";
    Types.Head level(start=1);
    Port port;
  equation
    port.head = level;
    der(level)*volume = port.q;
  end Tank;

  annotation(version="2.0", conversion(from(version="1.0", script="modelica://Hydro/Resources/1_to_2.mos")));
end Hydro;
