// expect: other-equations
within StandardModels;
model ComplexProduct "The new version conjugates the first vector of a scalar product."
  Complex u[2] = {Complex(1, time), Complex(2, 1)};
  Complex i[2] = {Complex(3, 4), Complex(time, 5)};
  Complex s = u*i;
  Real y = s.re;
end ComplexProduct;
