within;
package Waterworks "Models that use Hydro 1.0"
  import Hydro.Units;
  annotation(uses(Hydro(version="1.0")));
end Waterworks;
