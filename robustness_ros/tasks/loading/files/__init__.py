"""Packers' plans and lists of cartons, as files."""
