"""Files of light directions. Start at `light_file`."""
