"""What the charts show. The window and the reports each draw these in their own way."""
