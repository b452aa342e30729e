"""What every stage shares: refusals, checks, units and the look-up of catalogue names."""
