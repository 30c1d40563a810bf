"""The Photograph tab: the mesh over a real picture, its alignment, and the verdict."""
