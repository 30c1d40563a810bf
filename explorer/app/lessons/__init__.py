"""Lesson files: their steps, scenes, prose and claims."""
