"""Motions in files: CSV tables and bags, the noise of what was recorded, and its check."""
