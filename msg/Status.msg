# Whether an answer can be used. Unless the code is OK, every force and acceleration with it is zero.

uint8 OK=0
uint8 UNSTABLE=1     # something falls, or hangs in the air
uint8 STALE=2        # a frame is missing or old, the tracker is silent, or the analysis is behind
uint8 NO_SCENE=3     # no scene has been loaded or received
uint8 BAD_REQUEST=4  # the request is malformed
uint8 FAILED=5       # the scene cannot be analysed, as with a deep overlap, or a solver failed

uint8 code
string message       # the cause; with OK, warnings if there are any
