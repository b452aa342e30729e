"""Motion laws: how a driven shaft should turn with its driver."""
