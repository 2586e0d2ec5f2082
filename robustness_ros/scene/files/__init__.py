"""Scene files: finding, decoding, parsing, checking and writing them."""
