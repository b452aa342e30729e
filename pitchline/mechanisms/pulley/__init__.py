"""A single timing pulley or sprocket."""
