"""The free ion in a crystal. Units are meV, Å and ps.

A fast ion moves among independent atoms: `launch` starts it, `recoil_interaction` moves it, and
`crystal_target` makes that a target of the Monte Carlo. A thermal ion hops from site to site:
`hopping` gives the flux of each hop, `flights` corrects the straight ones, and `tensor` turns the
fluxes into the diffusion coefficient.
"""
