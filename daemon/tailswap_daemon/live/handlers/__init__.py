"""How an input event is applied: once, and whole or not at all."""
