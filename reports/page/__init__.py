"""The report's page: its opening sentences, and the HTML around its tables and figures."""
