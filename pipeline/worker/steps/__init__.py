"""Running the steps of an algorithm on one instance, and checking and timing their trees."""
