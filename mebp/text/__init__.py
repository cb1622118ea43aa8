"""Numbers, lists and results, as a terminal, a page or a notebook shows them."""
