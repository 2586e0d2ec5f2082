"""Gaps between shapes that need not touch: by far more than the contact tolerance, they may be apart or overlap.

`search.py` gives the gaps all around pairs of pieces, `vertical.py` those along gravity, and `obstacles.py` the depth
of an overlap.
"""
