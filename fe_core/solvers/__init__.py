"""Sparse assembly, factorisation and equilibrium iteration."""
