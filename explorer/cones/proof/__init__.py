"""Proofs over all lights: verdicts, and a certified δ. docs/explanations/proofs.md has the arguments."""
