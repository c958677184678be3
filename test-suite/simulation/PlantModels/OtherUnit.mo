// expect: other-unit
within PlantModels;
model OtherUnit "The unit of the period changes from minutes to seconds, and there is no rule."
  Plant.Timer timer(period=2);
  Real y = timer.progress;
end OtherUnit;
