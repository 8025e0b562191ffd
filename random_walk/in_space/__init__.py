"""The free ion in a crystal. Units are meV, Å and ps.

A fast ion walks among independent atoms: `launch` starts it, `collisions` moves it, and `depths`
collects where it stops. A thermal ion hops from well to well: `hopping` gives the flux of each hop,
`flights` corrects the straight ones, and `tensor` turns the fluxes into D.
"""
