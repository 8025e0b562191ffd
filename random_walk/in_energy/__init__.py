"""The random walk of the ion's energy, from one hop to the next.

Only `adapter` knows the chain. The other modules see a solid as `Hops` or `ThermalHops`.
"""
