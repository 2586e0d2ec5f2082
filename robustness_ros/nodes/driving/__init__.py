"""What the nodes that limit a base share: the limits as they receive them, and the share that a motion uses."""
