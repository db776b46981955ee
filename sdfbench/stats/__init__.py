"""Statistics: arrays in, small results out."""
