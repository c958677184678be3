within Waterworks;
model Station "Lifts water from a well into a tower"
  parameter Real n = 1200 "The station's own parameter, which keeps its name";
  parameter Real reserve = 500;
  Hydro.Pump pump(
    n=n, // set by the operator
    showArrow=false);
  Hydro.Tank well(litres=2500);
  Hydro.Tank tower(litres=reserve + 8000);
  Units.Flow delivery = pump.inlet.q;
  Real revolutions = pump.n/60*time;
equation
  connect(well.port, pump.inlet);
  connect(pump.outlet, tower.port);
  annotation(Documentation(info="<html>See <a href=\"modelica://Hydro.Pump\">Hydro.Pump</a>.</html>"));
end Station;
