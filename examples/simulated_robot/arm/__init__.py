"""The simulated robot, parked, with an arm that carries the tray."""
