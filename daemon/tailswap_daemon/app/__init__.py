"""The parts put together for a person: the HTTP server, the demo, replay and the terminal."""
