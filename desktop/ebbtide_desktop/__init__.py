"""The window and the command line. Both only present what the model computes."""
