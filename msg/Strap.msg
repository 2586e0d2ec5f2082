# A strap that runs taut over the load, in the vertical plane through its two anchors.

geometry_msgs/Point start    # one anchor, on the carrier
geometry_msgs/Point end      # the other
float64 tension              # newtons that are expected to remain
