"""`python -m pitchline`, which does the same as the command `pitchline`."""

import sys
from pathlib import Path


def _run() -> None:
    # Python puts the current folder first, where a user's cam.py or profiles.py would hide our packages.
    current_folder = str(Path.cwd())
    our_folder = str(Path(__file__).parents[1])
    if sys.path[0] == current_folder and current_folder != our_folder:
        del sys.path[0]

    from pitchline.cli import main

    main()


_run()
