"""A study as a paper describes it: who is in it, what they are like, and how they fared."""
