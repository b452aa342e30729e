"""The workbench: a local page that edits a job's text and shows what the rest of pitchline makes of it."""
