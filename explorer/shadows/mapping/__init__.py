"""A game engine's shadow map, simulated and measured against the exact shadow."""
