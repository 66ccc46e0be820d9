"""The five papers: one module a table, and the ledger that judges them."""
