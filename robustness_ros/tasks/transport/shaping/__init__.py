"""Timings that TOPP-RA cannot give: with a bound on the jerk, and with a carrier that leans.

TOPP-RA's timing, smoothed, is the reference, and its time is the phase. Two splines of the phase are then improved by
a series of cone programs: the square x of the phase's rate, and the lean. Each phase stays at its place on the path,
so all limits but the jerk's are linear in x. `search.py` has the loop.
"""
