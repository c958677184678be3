// expect: same
within PlantModels;
model Renamed "Rules rename the class, its parameter and its variable."
  Plant.Ramp ramp(rate=3);
  Real y = ramp.signal;
end Renamed;
