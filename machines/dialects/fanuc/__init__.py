"""Fanuc's and Haas's G-code. It is written as plain ISO code is, and read with a few differences."""
