"""What all the nodes are built on: parameters, status, workers and the scene's subscription."""
