"""Table 6: power of the joint test in a case-control study with t-distributed responses."""

from scipy import stats

from hiddenbias.papers.karmakar2019.case_control_power import power_cells, simulation

SIMULATION = simulation(stats.t(3, scale=3**-0.5))
cells = power_cells
