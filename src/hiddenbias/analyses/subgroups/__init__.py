"""Effect modification: tests within subgroups that are fixed in advance or found by a tree."""
