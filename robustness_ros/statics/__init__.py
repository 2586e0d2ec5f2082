"""Forces at rest, and the two methods that find how much more a pile can take. Internal."""
