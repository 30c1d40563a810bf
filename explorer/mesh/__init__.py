"""The frozen `Mesh`, its repairs, and the geometry that follows from it."""
