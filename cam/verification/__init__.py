"""What a program or a CAD file really holds, judged on what was read back from it."""
