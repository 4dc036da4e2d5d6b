"""The parts of scripts/error-rates."""
