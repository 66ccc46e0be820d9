"""Reading and checking config files. Nothing here imports a numerical library."""
