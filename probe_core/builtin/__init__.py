"""The plugins that are always there. They use only what any plugin may."""
