"""The analyses, by family, and what they share: the sample, comparisons, cautions and wording."""
