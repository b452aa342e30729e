"""3B code, for fast-wire machines."""
