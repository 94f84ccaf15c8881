"""A simulated portfolio with simulated prices, on a clock of its own."""
