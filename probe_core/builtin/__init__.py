"""Bool and Int, the plugins that every domain shares."""
