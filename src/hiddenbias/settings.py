"""The settings of a config, as the library holds them."""

from typing import Any

Settings = dict[str, Any]


def listed(setting: Any) -> list[Any]:
    """A setting that is one value or several, as a list.

    >>> listed("age"), listed(["age", "sex"])
    (['age'], ['age', 'sex'])
    """
    return list(setting) if isinstance(setting, list | tuple) else [setting]
