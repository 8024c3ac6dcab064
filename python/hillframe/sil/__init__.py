"""The closed loop: one world on one clock."""
