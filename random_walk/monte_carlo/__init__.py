"""The Monte Carlo kernel, which hands particles through a stack of targets and tallies their scores.

It knows no kind of target. Units are meV and Å, and the depth z is measured from the top of the
stack.
"""
