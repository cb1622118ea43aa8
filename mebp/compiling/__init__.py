"""numba's options and its cache."""
