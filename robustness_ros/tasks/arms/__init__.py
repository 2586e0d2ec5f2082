"""Carrying a load on a link of an arm.

`mount` is always the pose of the scene frame in the frame of that link. Only `chain.py` imports Pinocchio.
"""
