"""What the name of a column says of its part in a study. This module imports no pandas."""

import re

from hiddenbias.files.names import fold, words

_LABEL = r"(?:id|no|nr|nbr|num|number|code|key|ref|identifier)"
_SOMEONE = r"(?:person|patient|subject|participant|respondent|individual)"

# Each of these describes a whole name, as `words` spells it.
PERSON = (
    rf"(?:unique |anon\w* )?{_SOMEONE}(?: ?{_LABEL}| name)?|id ?(?:{_SOMEONE}|pat|subj)"
    r"|(?:pat|pt|subj|sub|pers|resp|indiv|ind|member|student|pupil|child|infant|woman|employee"
    rf"|worker|customer|client|user|beneficiary|bene|enrollee|animal|nhs) ?{_LABEL}"
    r"|pidp?|seqn|mrn|ssn|usubjid|eid|idcode|hhidpn|subj|e ?mail(?: address)?"
)
# These may number the people, or only the rows.
RECORD = rf"id|id ?{_LABEL}|(?:record|study|unique|row|obs) ?{_LABEL}|uu?id"
IDENTIFIER = rf".* (?:id|identifier|key)|id .*|{PERSON}|{RECORD}|caseid|gvkey|permno|name"
ROW_NAMES = r"column 1|unnamed 0|x|x1|v1|1|n|index|obs|row|row ?names?"
SETS = (
    r"(?:(?:matched|matching|match|m|ps|risk) ?)?(?:pair|set|subclass|match|triple|triplet)s?"
    rf"(?: ?{_LABEL})?|(?:matched|matching|match) ?(?:group|stratum|strata)(?: ?{_LABEL})?"
)
STRATA = rf"(?:stratum|strata|block|group|case|twin|cem strata)(?: ?{_LABEL})?"
OCCASION = (
    r"(?:(?:fiscal|calendar|survey|study|data|obs|follow ?up) ?)?"
    r"(?:year|yr|fy|fyear|wave|visit|round|sweep|period|quarter|qtr|month|week|day|time|t|date"
    rf"|time ?point|occasion|session|cycle|phase|trial|rep|eye|side|encounter)(?: ?{_LABEL})?"
    r"|year ?(?:month|quarter)|a?visitn?|redcap event name|viscode"
)
SAMPLING_WEIGHT = (
    r"weights|[pafi]w(?:eight|t|gt)|wgt|wts|sw|s?ipt?c?w(?: .*)?|wt(?:mec|int|saf|dr)\w*|perwt"
    r"|(?:sampl\w*|samp|survey|svy|design|final|person|match\w*|ps|att|ate|overlap) ?"
    r"(?:weights?|wt|wgt|w)"
)
PROPENSITY = (
    r"ps|p ?score|ps (?:logit|score)|logit (?:ps|p ?score)|prop(?:ensity)? ?score|propensity"
)
FOLLOW_UP = (
    r"time|[a-z]time|fup?|tte|lenfol|person ?(?:time|years|days)|pyears|pyrs"
    r"|(?:fu|surv|survival|event|obs|os|pfs|dfs|rfs|censor\w*|death|relapse|recur\w*) ?"
    r"(?:time|days?|weeks?|months?|years?|yrs)"
    r"|(?:(?:total|time|days|weeks|months|years|length) (?:of )?)?follow(?:ed)? ?up"
    r"(?: time| days| weeks| months| years| duration)?"
    r"|(?:time|days|weeks|months|years|t) ?(?:to |2[a-z]|until |till |at risk|followed).*"
    r"|(?:time|t) (?:days|months|years|death|event)"
)
STATUS = r"status|stat|fustat|event|death|dead|died|cens\w*|cnsr|fail\w*|relapse\w*|recur\w*|delta"

# Each of these describes some of the words of a name.
CLUSTER = (
    r"h?hh\w*|house\w*|home|fam\w*|couple\w*|spouse|sib\w*|twin\w*|mother|mom|father|parent|litter"
    r"|cluster\w*|psu|site\w*|cent(?:re|er)\w*|clinic\w*|hosp\w*|ward|practice|provider|doctor"
    r"|physician|surgeon|school\w*|class\w*|teacher|village|community|area|region|county|state"
    r"|district|zip|interviewer|batch|team"
)
NO_EVENT = r"cens\w*|cnsr|alive|living|survived"
SEX = r"sex|gender|male|female"
BIRTH = r"dob|yob|birth ?(?:date|day|year|yr)|(?:date|year) of birth|born"

# The columns that programs for matching and imputing add, as `fold` spells them.
BOOKKEEPING = (
    r"_(?:pscore|treated|support|weight|id|n\d+|nn|pdif|mdif|merge|mi_\w+|mj|mi|st|d|t0?|est_\w+"
    r"|imputation_|ps_|lps_|matchid|matchwgt_|attwgt_|km_\w+)|\.(?:imp|id)|imputation_|filter_\$"
    r"|cem_(?:strata|matched|weights)|subclass|weights|prop\.score|discarded|matched"
)


def is_named(name: str, pattern: str) -> bool:
    """Whether the whole of `name` fits `pattern`.

    >>> [is_named(name, PERSON) for name in ("Patient No.", "subjectID", "patient_age")]
    [True, True, False]
    """
    return bool(re.fullmatch(pattern, words(name)))


def mentions(name: str, pattern: str) -> bool:
    """Whether some words of `name` fit `pattern`."""
    return bool(re.search(rf"\b(?:{pattern})\b", words(name)))


def is_doubtful(name: str) -> bool:
    """Whether a covariate called `name` may be a time of follow-up or a program's bookkeeping."""
    return is_named(name, FOLLOW_UP) or bool(re.match(rf"_|(?:{BOOKKEEPING})$", fold(name)))
