"""Belt drives: the pulleys that give a motion law, the idler, and the checks of the whole drive."""
