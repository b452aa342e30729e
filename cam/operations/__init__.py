"""Processes: from a workpiece and its options to a proven program."""
