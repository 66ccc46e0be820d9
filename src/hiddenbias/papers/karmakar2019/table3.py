"""Table 3: balance in the match of all models of car, whose data we do not have."""

from hiddenbias.papers.cells import nothing

cells = nothing
