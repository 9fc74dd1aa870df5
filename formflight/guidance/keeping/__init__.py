"""Two ways to keep mean relative elements: by steady thrust, and by a few impulses."""
