"""From a scene and a lighting to an image: the sensor (P), direct light (D) and interreflection (T)."""
