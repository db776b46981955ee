"""The contract that models meet, and the base classes that meet it for them."""
