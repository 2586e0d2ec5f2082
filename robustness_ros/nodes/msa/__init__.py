"""The `msa_publisher` node."""
