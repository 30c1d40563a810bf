"""A scene in the world's terms: which way is up and north, the ground, and the sun."""
