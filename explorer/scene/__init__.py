"""What is seen and how it is lit: `Scene`, `Camera` and `Lighting`, with the ground and the sun."""
