"""The vibration of belt spans, alone or in a drive."""
