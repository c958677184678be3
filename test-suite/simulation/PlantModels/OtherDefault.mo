// expect: other-default
within PlantModels;
model OtherDefault "The model relies on the default of T, which changes."
  Plant.Lag lag;
  Real y = lag.x;
end OtherDefault;
