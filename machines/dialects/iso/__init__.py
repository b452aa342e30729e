"""Word-address G-code for mills, as LinuxCNC reads it. The other word-address dialects build on it."""
