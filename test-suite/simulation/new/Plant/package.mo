package Plant "The new version of a small library. Each class serves one model in PlantModels."
  package Sources
    model Ramp
      parameter Real slope = 1;
      Real y = slope*time;
    end Ramp;
  end Sources;

  model Tank
    parameter Real volume(unit="m3") = 1;
    Real filling = 0.1*time/volume;
  end Tank;

  model Lag
    parameter Real T = 0.1;
    Real x(start=0, fixed=true);
  equation
    T*der(x) = 1 - x;
  end Lag;

  connector HeatPort
    Real T;
    flow Real Q;
  end HeatPort;

  model Body
    HeatPort port;
    Real T(start=20, fixed=true);
  equation
    port.T = T;
    der(T) = port.Q;
  end Body;

  model Motor
    parameter Real loss = 10;
    parameter Boolean useHeatPort = false;
    HeatPort port(Q=-loss) if useHeatPort;
  end Motor;

  partial model PartialValve
    parameter Real opening "From 0 to 1";
  end PartialValve;

  model Valve
    extends PartialValve;
    Real passed = opening*time;
  end Valve;

  model Timer
    parameter Real period(unit="s");
    Real progress = time/period;
  end Timer;

  partial model PartialController
    parameter Real gain = 10;
    Real error = 1 - time;
  end PartialController;

  model Spring
    parameter Real c = 1;
    Real force;
  equation
    force = -c*time;
  end Spring;

  operator record Pair
    Real a;
    Real b;

    encapsulated operator function '*'
      import Plant.Pair;
      input Pair left;
      input Pair right;
      output Real result;
    algorithm
      result := left.a*right.a + left.b*right.b;
    end '*';
  end Pair;

  annotation(
    version="2.0",
    conversion(from(version="1.0", script="modelica://Plant/Resources/ConvertFrom1.mos")));
end Plant;
