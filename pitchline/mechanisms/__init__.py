"""The kinds of mechanism that a job can describe, one to a folder."""
