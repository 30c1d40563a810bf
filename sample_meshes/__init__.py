"""The generator of the sample meshes: `python -m sample_meshes.generate`."""
