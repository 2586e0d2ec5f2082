"""Sparse matrices, the cone solver and threads, with no mechanics."""
