"""The paper's constants and theorems, and measurements to hold against them."""
