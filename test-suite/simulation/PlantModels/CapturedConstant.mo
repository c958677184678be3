// expect: same
within PlantModels;
model CapturedConstant "The base class gets an element with the name of a constant of this package."
  extends Plant.PartialController;
  Real y = gain*error;
end CapturedConstant;
