"""Cone-preserving reduction: low rank plus sparse, with the certificate of Theorem 6.3."""
