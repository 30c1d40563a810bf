"""Picture files at their full depth, for photographs and textures alike. Start at `formats.open_pages`."""
