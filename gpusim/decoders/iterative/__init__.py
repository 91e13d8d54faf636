"""What SCAN and BP share: soft messages on the code tree, the early stop, and soft output."""
