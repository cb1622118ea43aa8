"""What runs on a worker. It imports neither Arrow nor pandas, and touches no result folder."""
