"""Carries one solve's work over to the next, whatever has changed."""
