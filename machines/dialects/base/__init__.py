"""What the dialects' writers share, and what their readers share."""
