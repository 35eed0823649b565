"""How plugins declare a domain, and how the core finds and asks them."""
