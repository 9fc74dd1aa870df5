"""The validated scenario model, its files and the bundled scenarios."""
