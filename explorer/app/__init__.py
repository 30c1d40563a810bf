"""The open study, its background jobs, its results and the lessons, without Qt."""
