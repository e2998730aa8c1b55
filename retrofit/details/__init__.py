"""From a chosen layout to parts that can be built: braces, their joints and CFT connections, in SI units."""
