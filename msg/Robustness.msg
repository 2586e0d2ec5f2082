# The largest force that a point takes in one direction, and what gives way past it.

uint8 NONE=0
uint8 SLIDE=1
uint8 LIFT=2
uint8 TOPPLE=3
uint8 SPIN=4
uint8 FALL=5

float64 force       # newtons; infinity where nothing gives
uint8 mode
string[] moving     # the objects that move
Motion[] motions    # how each moves, in the request's frame
