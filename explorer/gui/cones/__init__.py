"""The "Reduce and verify" tab."""
