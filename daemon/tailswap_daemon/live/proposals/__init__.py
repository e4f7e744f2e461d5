"""Proposals: when one is made, how it is kept, and how it is put in force."""
