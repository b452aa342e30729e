"""What every kind of mechanism answers, and what their folders share."""
