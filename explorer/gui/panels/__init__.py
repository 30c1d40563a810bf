"""What follows the light beside the stage: the sphere, the point image and the figures."""
