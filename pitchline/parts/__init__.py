"""A part as users hold it: its files, its figures and its drawing."""
