"""Reading and writing users' files: meshes, pictures, light tables and cameras."""
