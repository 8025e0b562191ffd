"""The choice between a crystal's two models of diffusion."""

from dataclasses import replace

from ...analytics.crystal.channel.validity import Crooked
from ...analytics.support.warnings import Note, collected_warnings, warn
from .request import Request


def chosen_model(request: Request) -> Request:
    """The request for the model that the user has named, or else for the one that serves."""
    args, named = request.args, request.named_model
    along_a_line = args.time or args.length
    if named == "network":
        if along_a_line:
            raise ValueError("--time and --length need the channel model, which follows flights")
        if {"axis", "through"} & request.settings.keys():
            warn(Note("The network has no axis. Its D is that along the fastest direction."))
        return request.on_the_network()
    if named or along_a_line or {"axis", "through"} & request.settings.keys():
        return request

    network = request.on_the_network()
    crystal = network.built.crystal if request.settings["crystal"] != "cubic" else None
    request = replace(request, crystal=crystal)
    trials = [request]
    if args.sweep:  # one model answers for all values, so both ends are tried
        key, values = request.sweep
        trials = [
            replace(network.varied(**{key: x}), model="channel", free=False)
            for x in {min(values), max(values)}
        ]
    if all(map(_channel_serves, trials)):
        return request
    warn(
        Note("No straight channel describes this diffusion, so the network of wells has answered.")
    )
    return network


def _channel_serves(request: Request) -> bool:
    with collected_warnings() as messages:
        try:
            request.solid.diffusion()
        except ValueError:
            return False
    return not any(isinstance(message, Crooked) for message in messages)
