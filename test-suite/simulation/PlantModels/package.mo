package PlantModels "Models that use the small library in the folders old and new"
  constant Real gain = 2 "The model CapturedConstant reads this constant.";
  annotation(uses(Plant(version="1.0")));
end PlantModels;
