"""The three models of a pass along the chain. Read `paper` first."""
