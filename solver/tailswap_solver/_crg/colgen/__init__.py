"""Column-and-row generation: the loop, and its rounds of pricing."""
