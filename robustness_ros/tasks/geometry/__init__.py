"""Surfaces and clearances that several tasks share."""
