"""Carrying a load on a base that drives and turns.

`mount` is always the pose of the scene frame in the frame of the base.
"""
