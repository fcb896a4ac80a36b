"""One start on one thread: Newton beside IPOPT, Fatrop and `trust-constr`."""
