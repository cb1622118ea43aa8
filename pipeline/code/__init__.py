"""Users' functions and programs as data: found, hashed and sent, and never run here."""
