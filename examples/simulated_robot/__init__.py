"""A mobile base in MuJoCo that carries a load on the real nodes.

It is a differential base on sprung casters, so its tray pitches by half a degree as it speeds up. It drives through
turns to a stop, where a bottle is put on, moved or taken off, and then over a ramp of 3 degrees.

Its camera is 0.1 s late. On each axis it has 2 mm and 1 degree of noise, and half as much bias for each object. It
drops a tenth of its frames and a tenth of the objects in the others, and hides one object after another for up to 1.5
s. It gives no ids, and any of the orientations that look alike.
"""
