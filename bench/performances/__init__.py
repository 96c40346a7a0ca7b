"""Benchmarks on real performances. Each subject is a file with a list TABLES, which __main__.py gathers."""
