"""What comes into the window and goes out of it."""
