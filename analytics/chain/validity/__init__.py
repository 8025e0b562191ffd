"""Where each model of the chain holds, and the warnings for where it does not.

There is one module for each kind of result: `loss`, `ranges` and `diffusion`. `correlation`
estimates the effect that the two simpler models leave out.
"""
