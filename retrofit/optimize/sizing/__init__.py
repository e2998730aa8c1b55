"""Sizing a building's frame and BRBs together by multi-start local search (Takagi et al. 2021, section 3)."""
