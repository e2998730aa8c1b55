"""A sparse fibre-beam finite element core: named nodes and members, SI units, no global state."""
