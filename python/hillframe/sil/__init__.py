"""The software-in-the-loop bench."""
