"""From the lines of anyone's drawing to the contours of its parts. `sorting.py` lists the stages."""
