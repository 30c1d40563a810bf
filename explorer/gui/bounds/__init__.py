"""The Bounds tab."""
