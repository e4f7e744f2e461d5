"""The day as it is flown: where aircraft and cargo are, and what time and reports do to them."""
