"""What each point sees of the sphere of lights, with proof."""
