"""Atoms: fitting them, their files and their plot."""

# Pickles made by 0.1.0 look for the class here.
from pyrt._model.model import Model

__all__ = ["Model"]
