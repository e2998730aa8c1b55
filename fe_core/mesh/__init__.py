"""A model compiled to arrays."""
