"""What a pile of objects can take. Imports nothing, so that message clients stay light."""
