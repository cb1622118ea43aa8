"""What a user may ask for: limits on sizes, ranges of values, and checked tables of TOML."""
