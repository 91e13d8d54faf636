"""estimator=rare: importance sampling from a mixture over the code tree. docs/rare-events.md has the method."""
