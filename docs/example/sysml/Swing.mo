package Swing "A mass on a spring"
  connector Flange
    Real s(unit="m");
    flow Real f(unit="N");
  end Flange;

  model Anchor
    Flange flange;
  equation
    flange.s = 0;
  end Anchor;

  model Spring
    parameter Real c(unit="N/m") = 100 "Stiffness";
    Flange a, b;
  equation
    b.f = c*(b.s - a.s);
    a.f + b.f = 0;
  end Spring;

  model Mass
    parameter Real m(unit="kg") = 1;
    Flange flange;
    Real v;
  equation
    v = der(flange.s);
    m*der(v) = flange.f;
  end Mass;

  model Oscillator
    Anchor anchor;
    Spring spring(c=400);
    Mass mass(m=2, flange.s(start=0.1, fixed=true));
  equation
    connect(anchor.flange, spring.a);
    connect(spring.b, mass.flange);
    annotation(experiment(StopTime=5));
  end Oscillator;
end Swing;
