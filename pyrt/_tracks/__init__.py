"""Whole partials, offline. Nothing on the live path imports this, and only its inner modules import numba."""
