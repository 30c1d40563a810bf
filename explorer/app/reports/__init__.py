"""The report on a study's shadows, for a colleague: one archive that holds all that it needs."""
