"""What is sent and how it is decoded: codes, CRCs and decoder settings."""
