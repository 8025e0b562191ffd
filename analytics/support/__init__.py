"""What every solid needs: units, numerics, validation, limits, warnings and results."""
