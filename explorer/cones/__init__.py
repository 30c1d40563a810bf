"""Illumination cones: building, verifying, reducing and certifying."""
