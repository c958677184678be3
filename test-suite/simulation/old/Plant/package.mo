package Plant "The old version of a small library. Each class serves one model in PlantModels."
  model Ramp
    parameter Real rate = 1;
    Real signal = rate*time;
  end Ramp;

  model Tank
    parameter Real volume(unit="l") = 1000;
    Real filling = 100*time/volume;
  end Tank;

  model Lag
    parameter Real T = 1;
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
    parameter Boolean useHeatPort = true;
    HeatPort port(Q=-loss) if useHeatPort;
  end Motor;

  partial model PartialValve
    parameter Real opening "In percent";
  end PartialValve;

  model Valve
    extends PartialValve;
    Real passed = opening/100*time;
  end Valve;

  model Timer
    parameter Real period(unit="min");
    Real progress = time/(60*period);
  end Timer;

  partial model PartialController
    Real error = 1 - time;
  end PartialController;

  model Spring
    parameter Real c = 1;
    Real force;
  equation
    force = c*time;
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
      result := left.a*right.a - left.b*right.b;
    end '*';
  end Pair;

  annotation(version="1.0");
end Plant;
