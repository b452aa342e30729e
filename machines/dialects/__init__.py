"""Neutral moves to a control's text, and back. Each family of dialects has a folder."""
