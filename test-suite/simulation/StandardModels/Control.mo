// expect: same
within StandardModels;
model Control "Rules rename a type and a parameter."
  parameter Modelica.SIunits.Frequency frequency = 2;
  Modelica.Blocks.Sources.Sine sine(amplitude=3, freqHz=frequency);
  Modelica.Blocks.Continuous.Integrator integrator(k=1);
  Real y = integrator.y;
equation
  connect(sine.y, integrator.u);
end Control;
