"""Is this image that object, under some lighting? `verifier.verify` answers with a `Verdict`."""
