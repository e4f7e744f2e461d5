"""One partition's networks: their commit protocol, their state and their solves."""
