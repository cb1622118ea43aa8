"""`anneal`: large discs are placed on the whole network, and the rest is annealed in windows."""
