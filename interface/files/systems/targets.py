"""The layers and the material of a beam's target, from named settings."""

from typing import Any

from ....analytics.amorphous.layer import Layer
from ....analytics.amorphous.material import Material, is_usually_gas
from ....analytics.support.units.typed import split_unit, typed_quantity
from ..numerals import quantity
from .keys import MATERIAL_PROPERTIES
from .values import Values

# These belong to one material. The others hold for every material of the target.
_OWN = "density", "gas", "excitation_energy_eV", "surface_binding_energy_eV"


def stack_from(values: Values) -> list[Layer | Material]:
    """The layers from the top down, and below them the target if there is one."""
    settings = values.settings
    if not isinstance(layers := settings.get("layer", []), list):
        raise ValueError("layer must be a list of tables; write [[layer]] above each")
    entries = [_layer_keys(layer) for layer in layers]
    entries += [{"material": values.text("target")}] if values.has("target") else []
    if values.has("target") or len(entries) == 1:
        entries[-1] = {key: settings[key] for key in _OWN if key in settings} | entries[-1]
    else:
        unused = {key.removesuffix("_eV") for key in _OWN}
        values.refuse(unused, "this target; a layer takes its density as a third word")
    # A pressure and a temperature are those of each gas that has no density of its own.
    free = [entry for entry in entries if "density" not in entry]
    gases = [e for e in free if e.get("gas", is_usually_gas(e["material"])) is not False]
    if "pressure" in settings and not gases:
        raise ValueError("the pressure is for a gas without a density, and the target has none")
    for entry in gases:
        if "pressure" in settings:
            entry.setdefault("pressure", settings["pressure"])
        if "temperature_K" in settings and (
            "pressure" in entry or is_usually_gas(entry["material"])
        ):
            entry.setdefault("temperature_K", settings["temperature_K"])
    shared = {key: settings[key] for key in ["displacement_energy_eV"] if key in settings}
    return [_entry(entry | shared) for entry in entries]


def _layer_keys(layer: Any) -> dict[str, Any]:
    """A layer's table in a file, or the words of its flag, as one dict."""
    if isinstance(layer, dict):
        known = "material", "thickness", "temperature_K", *MATERIAL_PROPERTIES
        if strangers := [key for key in layer if key not in known]:
            raise ValueError(f"a layer has no key {strangers[0]!r}; it takes {', '.join(known)}")
        if not (isinstance(layer.get("material"), str) and "thickness" in layer):
            raise ValueError("each layer needs a material in quotes, and a thickness")
        return dict(layer)
    if not (isinstance(layer, list) and len(layer) in (2, 3)):
        raise ValueError(
            "--layer takes a material, a thickness, and perhaps a density or a pressure"
        )
    name, thickness, *third = map(str, layer)
    keys = {"material": name, "thickness": quantity("thickness", thickness)}
    for word in third:
        unit = typed_quantity("density", word)[1] if split_unit(word)[1] else None
        keys["pressure" if unit and unit.dimension == "pressure" else "density"] = quantity(
            "density", word
        )
    return keys


def _entry(keys: dict[str, Any]) -> Layer | Material:
    options = {key.removesuffix("_eV").removesuffix("_K"): x for key, x in keys.items()}
    name, thickness = options.pop("material"), options.pop("thickness", None)
    material = Material(name, **options)
    return material if thickness is None else Layer(material, thickness)
