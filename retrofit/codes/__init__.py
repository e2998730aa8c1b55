"""Design-code formulas as pure functions, in SI units unless one says otherwise."""
