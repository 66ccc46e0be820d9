"""Table 5: power of the joint test in a case-control study with Normal responses."""

from scipy import stats

from hiddenbias.papers.karmakar2019.case_control_power import power_cells, simulation

SIMULATION = simulation(stats.norm())
cells = power_cells
