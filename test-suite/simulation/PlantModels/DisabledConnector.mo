// expect: disabled-connector
within PlantModels;
model DisabledConnector "The connected port of the motor is switched off in the new version."
  Plant.Motor motor;
  Plant.Body housing;
  Real y = housing.T;
equation
  connect(motor.port, housing.port);
end DisabledConnector;
