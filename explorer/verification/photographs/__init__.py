"""A real photograph against a mesh: its camera, the pixels that count, the pose, and the verdict."""
