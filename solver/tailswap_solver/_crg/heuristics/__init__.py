"""Ways to find plans. They prove nothing."""
