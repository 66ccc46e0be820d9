"""Table 1: balance in the earthquake match, whose data we do not have."""

from hiddenbias.papers.cells import nothing

cells = nothing
