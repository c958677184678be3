// expect: rule-on-base-class
within PlantModels;
model RuleOnBaseClass "The rule that rescales the opening names only the base class of the valve."
  Plant.Valve valve(opening=50);
  Real y = valve.passed;
end RuleOnBaseClass;
