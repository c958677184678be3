// expect: other-equations
within PlantModels;
model OtherOperator "The overloaded operator * computes another value."
  Plant.Pair p = Plant.Pair(1, time);
  Plant.Pair q = Plant.Pair(2, 3);
  Real y = p*q;
end OtherOperator;
