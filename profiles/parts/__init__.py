"""A part: its outline, and its bore, hub, holes, flanges and mass."""
