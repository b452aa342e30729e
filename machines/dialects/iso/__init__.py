"""Word-address G-code, for mills and for wire and beam machines."""
