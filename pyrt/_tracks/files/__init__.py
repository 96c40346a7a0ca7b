"""Tracks in files."""
