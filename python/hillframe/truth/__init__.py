"""What is simulated around the flight computer: orbits, sensors and actuators."""
