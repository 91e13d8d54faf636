"""SC again, with doubtful decisions flipped."""
