"""Search for the best retrofit."""
