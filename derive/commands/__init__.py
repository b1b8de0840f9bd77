"""What the commands do, once cli.py has read their arguments."""
