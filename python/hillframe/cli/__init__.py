"""The command line. Its modules import the rest only once a command runs."""
