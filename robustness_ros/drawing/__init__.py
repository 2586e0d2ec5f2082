"""Pictures of scenes and answers. Imports nothing, so that the colour scale comes without a plot library."""
