"""DXF: our drawings out, and anyone's in."""
