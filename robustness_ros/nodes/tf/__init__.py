"""Poses from TF."""
