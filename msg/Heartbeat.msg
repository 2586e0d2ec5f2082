# The tracker's word that it is alive, and that this revision of the contact graph is its latest.

uint64 revision
