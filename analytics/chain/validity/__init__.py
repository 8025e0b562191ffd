"""Where each model of the chain can be trusted, and the warnings for where it cannot."""
