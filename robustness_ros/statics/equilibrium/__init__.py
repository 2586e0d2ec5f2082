"""The `equilibrium` method: the most that a pile could take, from a cone program."""
