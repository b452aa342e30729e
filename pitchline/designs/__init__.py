"""Parts and mechanisms, as users hold them."""
