"""What `sdfbench portfolio` works out: a rule, its tests and its record out of sample."""
