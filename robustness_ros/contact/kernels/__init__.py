"""The compiled inner loops of contact detection. They are plain loops, which numba compiles fastest."""
