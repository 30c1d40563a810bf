"""What each point sees of the sphere of lights, with proof. docs/explanations/proof-method.md has the argument."""
