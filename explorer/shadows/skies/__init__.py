"""What each point sees of the sphere of lights, with proof. docs/explanations/proofs.md has the argument."""
