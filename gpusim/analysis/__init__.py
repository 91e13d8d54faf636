"""Analysis of the approximations of phi, and bounds on the error rate."""
