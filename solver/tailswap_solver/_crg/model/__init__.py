"""The problem, its rules, its columns and its rows as arrays."""
