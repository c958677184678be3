// expect: disabled-connector
within StandardModels;
model HeatedBody "HeatingResistor becomes Resistor, whose heat port is switched off by default."
  Modelica.Electrical.Analog.Sources.ConstantVoltage source(V=10);
  Modelica.Electrical.Analog.Basic.Ground ground;
  Modelica.Electrical.Analog.Basic.HeatingResistor resistor(R_ref=1);
  Modelica.Thermal.HeatTransfer.Components.HeatCapacitor body(C=1, T(start=300, fixed=true));
  Real y = body.T;
equation
  connect(source.p, resistor.p);
  connect(source.n, resistor.n);
  connect(source.n, ground.p);
  connect(resistor.heatPort, body.port);
end HeatedBody;
