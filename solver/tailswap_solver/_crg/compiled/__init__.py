"""How the hot loops are compiled and cached, and the arrays that they work on."""
