"""From a device's catalogue values to its force-elongation law."""
