"""What the analyses by evidence factors share."""
