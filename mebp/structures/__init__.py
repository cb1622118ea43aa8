"""The data structures under the algorithms: named tuples of arrays, with compiled functions."""
