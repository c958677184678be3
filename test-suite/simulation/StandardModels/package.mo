package StandardModels "Models that use the Modelica Standard Library of the corpus"
  annotation(uses(Modelica(version="3.2.3"), Complex(version="3.2.3")));
end StandardModels;
