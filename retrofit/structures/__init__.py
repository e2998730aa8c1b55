"""Generators of common structures. Each module has `Parameters` and `generate`, which returns a model file's tables."""

from importlib import import_module
from types import ModuleType

GENERATORS = ("arch-bridge", "lattice-tower", "frame", "building")


def generator(name: str) -> ModuleType:
    """Return the module of one of `GENERATORS`."""
    return import_module(f"retrofit.structures.{name.replace('-', '_')}")
