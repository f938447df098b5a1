"""Starting a day, and closing it."""
