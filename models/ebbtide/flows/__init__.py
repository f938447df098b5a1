"""From positions to dated cash flows and ladders."""
