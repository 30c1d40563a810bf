"""Proofs over all lights: verdicts, and a certified δ."""
