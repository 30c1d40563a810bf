"""The paper's experiments, as one HTML report."""
