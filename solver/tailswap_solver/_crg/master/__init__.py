"""The restricted master problem, and the two methods that solve it."""
