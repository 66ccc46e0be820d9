"""Table 4: balance in the SCOLAR match, whose data are not public."""

from hiddenbias.papers.cells import nothing

cells = nothing
