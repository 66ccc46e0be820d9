"""What the analyses of many outcomes share."""
