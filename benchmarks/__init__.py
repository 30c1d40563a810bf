"""Speed, as ratios to a peer in the same run. Each module has `rows(mesh)`."""
