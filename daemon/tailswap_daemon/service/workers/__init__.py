"""The processes that solve, so that a solver's crash or hang cannot stop the daemon."""
