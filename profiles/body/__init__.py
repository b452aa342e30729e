"""What a part has besides its teeth: bore, hub, holes and flanges, and its mass."""
