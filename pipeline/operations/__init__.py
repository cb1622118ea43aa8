"""What `pipeline` offers: a file for each function, from its arguments to its result."""
