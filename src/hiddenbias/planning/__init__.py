"""Planning an analysis on one part of a sample, and testing it on the other."""

from hiddenbias.planning.splits import linked_clusters, random_split

__all__ = ["linked_clusters", "random_split"]
