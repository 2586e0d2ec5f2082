"""The viewer in a browser. Imports nothing, so that its logic can be used without viser."""
