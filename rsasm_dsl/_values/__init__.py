"""What every layer shares: plain values, their order and text, errors, limits."""
