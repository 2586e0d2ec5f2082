"""A mobile base in MuJoCo that carries a load on the real nodes."""
