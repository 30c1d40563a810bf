"""What the user has computed from a study, and the rules about it."""
