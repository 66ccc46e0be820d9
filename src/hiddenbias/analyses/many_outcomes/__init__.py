"""Many outcomes at once: adjusting for them, screening them, and combining them."""
