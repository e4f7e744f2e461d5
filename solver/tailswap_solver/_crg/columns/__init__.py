"""The families of columns, each in a folder of its own, and what their pricing shares."""
