"""The Monte Carlo kernel, which takes particles through a stack and tallies their scores.

It knows no kind of target. Units are meV and Å, and the depth z is measured from the top of the
stack.
"""
