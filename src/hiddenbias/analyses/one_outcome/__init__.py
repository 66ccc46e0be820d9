"""Each outcome on its own: bounds, estimates and equivalence."""
