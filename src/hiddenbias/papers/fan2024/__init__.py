"""Fan and Small (2024): subgroup-aware scores for the submax method."""
