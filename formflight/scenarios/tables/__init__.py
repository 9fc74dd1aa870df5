"""One module for each group of tables in a scenario file."""
