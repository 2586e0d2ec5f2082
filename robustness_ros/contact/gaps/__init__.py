"""Gaps between shapes that may be apart, or overlap, by far more than the contact tolerance.

`facing.py` measures the gaps between two triangles, and `rounds.py` those at a round surface. The rest chooses what to
measure.

| module | question | asked by |
|---|---|---|
| `search.py` | where, all around, are two pieces within reach of each other? | settling |
| `vertical.py` | what lies above what, and how far? | placement, disassembly |
| `depth.py`, `obstacles.py` | how far must two pieces move to part? | contact detection, placement |
"""
