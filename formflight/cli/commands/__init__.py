"""One module for each command. Each is found and imported by ``cli.main``."""
