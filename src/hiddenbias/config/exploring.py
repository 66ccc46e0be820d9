"""While a person explores one part of a sample, nothing else may show the other part's outcomes."""

from collections.abc import Iterator, Mapping

from hiddenbias.config.problems import Problem
from hiddenbias.config.study import Study

_REMEDY = "Comment it out until the plan is filed."


def revealing(studies: Mapping[str, Study]) -> Iterator[Problem]:
    """Each analysis or study that would show what an analysis with `explore` withholds."""
    for study in studies.values():
        if (name := study.exploring) is None:
            continue
        place = ("studies", study.name, "analyses")
        shows = f"would show outcomes that `explore` in {study.name}.{name} withholds. {_REMEDY}"
        if "plans" in study.analyses[name]:
            yield Problem((*place, name), "give either `explore` or `plans`, not both.")
        for other in study.analyses:
            if other != name:
                yield Problem((*place, other), f"this analysis {shows}")
        for twin in studies.values():
            if twin is not study and _source(twin) == _source(study) and twin.outcomes:
                yield Problem(("studies", twin.name), f"this study of the same data {shows}")


def _source(study: Study) -> tuple[object, object]:
    return study.settings["data"].get("file"), study.settings["data"].get("dataset")
