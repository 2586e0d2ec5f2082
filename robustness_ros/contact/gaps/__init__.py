"""Gaps between shapes that may be apart, or overlap, by far more than the contact tolerance.

| module | question | asked by |
|---|---|---|
| `depth.py`, `obstacles.py` | how deep do two pieces overlap? | contact detection, placement |
| `search.py` | where, all around, are two pieces within reach of each other? | settling |
| `vertical.py` | what lies above what, and how far? | placement, disassembly |
"""
