"""Proofs over all lights: verdicts, and a certified δ. docs/explanations/proof-method.md has the arguments."""
