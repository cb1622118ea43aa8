"""The tables of a result folder, as workers, the store and reports all know them."""
