"""Keeps an open study's results up to date, on threads. It knows no toolkit."""
