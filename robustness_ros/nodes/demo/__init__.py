"""The demo, and the means to run and call the nodes on one computer, which the tests and the soak share."""
