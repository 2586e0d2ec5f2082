# One standard deviation of each unknown, for limits at a confidence. A negative one is not stated.

string object               # empty: for the whole scene
float64 friction -1.0       # fraction of each pair's coefficient
float64 mass -1.0           # fraction
float64 center_of_mass -1.0 # metres
float64 position -1.0       # metres
float64 angle -1.0          # radians
