import sys
from pathlib import Path

from pitchline.cli import main

# Python puts the current folder first, where a user's cam.py or profiles.py would hide our packages.
if sys.path[0] == str(Path.cwd()) != str(Path(__file__).parents[1]):
    del sys.path[0]
main()
