"""Monte-Carlo points: batches, the stopping rule and confidence intervals."""
