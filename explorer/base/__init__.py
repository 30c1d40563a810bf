"""What every layer needs: errors, progress, threads, caches and safe writes."""
