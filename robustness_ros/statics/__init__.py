"""Forces at rest, and the three methods that find how much more a pile can take. Internal."""
