"""The frozen Mesh, its edge table, reading, repair and samples."""
