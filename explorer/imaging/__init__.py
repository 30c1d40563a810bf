"""Lights, the camera (P), direct light (D) and interreflection (T)."""
