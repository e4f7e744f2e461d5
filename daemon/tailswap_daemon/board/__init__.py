"""The controller's board and the report that shares its picture. See docs/board.md."""
