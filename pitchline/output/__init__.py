"""What a command leaves behind: its files, written whole or not at all, and its summary."""
