"""Result folders. Only the client writes to one."""
