"""From a table to the people of a study: reshaping, derived columns, groups and inclusion."""
