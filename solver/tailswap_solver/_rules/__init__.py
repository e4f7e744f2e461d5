"""Each business rule, written once. Only the checker and the arc model have their own."""
