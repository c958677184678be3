// expect: same
within PlantModels;
model Rescaled "A rule converts the value from litres to cubic metres."
  Plant.Tank tank(volume=250);
  Real y = tank.filling;
end Rescaled;
