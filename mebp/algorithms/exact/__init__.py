"""`optimal`: a branch and cut over each node's power levels."""

#: On fewer nodes, `optimal` would lose more time to `anneal` than a better start saves it.
ANNEALED_START_FROM = 40
