"""The rows of ``chaindrag verify``, and the references that they compare with."""
