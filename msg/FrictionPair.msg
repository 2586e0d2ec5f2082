# The Coulomb coefficient between two objects, in place of the lower of their own.

string first
string second
float64 friction
