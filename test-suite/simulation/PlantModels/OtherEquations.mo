// expect: other-equations
within PlantModels;
model OtherEquations "The force of the spring changes its sign."
  Plant.Spring spring(c=4);
  Real y = spring.force;
end OtherEquations;
