"""Word-address G-code for wire and beam machines, whose own codes come from the machine's file."""
