"""Proofs over all lights: verdicts, and a certified δ. docs/proofs.md has the arguments."""
