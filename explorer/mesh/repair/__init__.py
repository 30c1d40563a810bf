"""From a file's polygons to welded, oriented triangles."""
