"""Opening a mesh: `load`, and one reader a format, each of which gives a polygon soup."""
