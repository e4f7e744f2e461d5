"""What one network remembers: its rows, the tables that hold them, and its history."""
