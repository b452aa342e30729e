"""The G-code of a Siemens Sinumerik."""
