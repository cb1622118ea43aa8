"""From the bytes of a file to a table, whatever that table may mean."""
