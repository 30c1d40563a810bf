"""Guided lessons: the card, its typeset prose, and the guide that sets each scene."""
