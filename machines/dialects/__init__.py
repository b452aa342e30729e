"""Neutral moves to a control's text, and back. Each dialect has a folder, and a row in `table.py`."""
