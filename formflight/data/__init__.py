"""The physical data that ship with the product, and where the rest is found."""
