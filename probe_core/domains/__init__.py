"""The plugin interface: the hooks, `Domain` on top of them, and the registry that calls them."""
