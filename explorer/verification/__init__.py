"""Is this image that object, under some lighting? `verifier` answers with a `Verdict`."""
