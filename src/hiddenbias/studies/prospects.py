"""What is known of a study's sets before it is matched, and what its analyses make of that."""

from dataclasses import dataclass, replace

import pandas as pd

from hiddenbias.analyses.method import Analysis
from hiddenbias.analyses.sample import Layout, Sample
from hiddenbias.analyses.selection import select_sample
from hiddenbias.cohort.cohort import Cohort
from hiddenbias.cohort.units import Units
from hiddenbias.config.methods import as_method
from hiddenbias.config.study import Study
from hiddenbias.designs.method import Design, Sets


@dataclass(frozen=True)
class Prospect:
    """Given `sets`; or everyone in one set, with the `intended` design and its sets' `sizes`."""

    sets: Sets
    intended: Design | None = None
    sizes: dict[str, int] | None = None

    @classmethod
    def before(cls, design: Design, units: Units) -> "Prospect":
        """What can be told of a design without building it."""
        rows, sizes = units.group.index, design.foresee(units)
        everyone = Sets(group=units.group, sets=pd.Series(1, rows), reasons=pd.Series("", rows))
        # A study of one group has its sides named by its analyses.
        sides = units.groups if len(units.groups) > 1 else ["treated", "control"]
        return cls(everyone, design, dict(zip(sides, sizes, strict=True)) if sizes else None)

    def check(self, cohort: Cohort, study: Study, name: str) -> list[str]:
        """Raise `InputError` if the analysis `name` is bound to fail, and else say how it may."""
        analysis: Analysis = as_method("analyses", study.analyses[name])
        columns = study.analysis_columns(name)
        sample = select_sample(cohort, self.sets, study.outcomes, columns, analysis).sample
        if self.intended:
            sample = replace(sample, design=None, intended=self.intended)
        analysis.check(sample, self._layout(sample))
        return analysis.risks(sample, study.design.get("exact", [])) if self.intended else []

    def _layout(self, sample: Sample) -> Layout:
        """When in doubt, the layout that suits the most."""
        if self.intended:
            known, compared = self.sizes or {}, sample.groups
            sizes = [size for g, size in known.items() if g in compared or len(compared) == 1]
            largest, fewest = sum(sizes), min(sizes, default=1)
        else:
            # Each outcome is tested on these units at least.
            complete = sample.matched[sample.values.notna().all(axis=1)]
            counts = complete.groupby(["set", "group"], observed=False).size().unstack()
            counts = counts[(counts > 0).sum(axis=1) >= min(2, len(sample.groups))]
            largest, fewest = counts.sum(axis=1).max(), counts.min(axis=1).max()
        return "strata" if largest > 2 and fewest > 1 else "sets" if largest > 2 else "pairs"
