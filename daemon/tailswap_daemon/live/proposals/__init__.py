"""Proposals: when one is made, how it is kept, and what a controller's answer does."""
