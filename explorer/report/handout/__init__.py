"""A lesson or a study as one HTML page that works offline. `gui/offscreen` takes its pictures."""
