"""The manual as a site. ``make docs`` builds it in ``docs/_build``."""

import re
from importlib import import_module
from importlib.metadata import version as installed_version
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util.logging import getLogger

DOCS = Path(__file__).resolve().parent
#: The pages that live outside this folder, and their names in the site.
OUTSIDE = {
    "examples/README.md": "examples/index.md",
    "benchmarks/README.md": "examples/benchmarks.md",
    "verify/checks/data/README.md": "examples/data.md",
    **{f"examples/{p.name}": f"examples/{p.name}" for p in DOCS.parent.glob("examples/*.ipynb")},
}
#: Markdown has no table of contents, so these are added to their pages as the site is built.
CONTENTS = {
    "index": {
        "Ion beams": "stopping foils depth-profile sputtering beam-theory walk-theory",
        "Diffusion": "diffusion crystal chain network-theory crystal-theory",
        "The paper": "examples/paper paper formulas model derivations",
        "How far to trust it": "accuracy warnings validation examples/data performance "
        "examples/benchmarks",
        "Reference": "reference command-line files units parallel examples/index glossary "
        "bibliography changelog contributing",
    },
    "examples/index": {"": "derivations"},
    "reference": {"": "api/interface api/analytics api/random_walk api/verify"},
}

project, author, copyright = "chaindrag", "The chaindrag developers", "The chaindrag developers"
version = release = installed_version("chaindrag")
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
html_theme, html_title = "furo", f"chaindrag {version}"
html_static_path, html_css_files = ["_static"], ["site.css"]
html_math_renderer = "mathml"

myst_enable_extensions, myst_fence_as_directive = ["dollarmath"], ["math"]
myst_heading_anchors = 3
nb_execution_mode, nb_execution_timeout, nb_execution_raise_on_error = "force", 300, True
nb_execution_in_temp = True
nb_output_stderr = "error"  # so that a notebook that gives a warning fails the build

default_role = "py:obj"
autodoc_default_options = {"members": True, "inherited-members": "tuple, Warning, BaseException"}
autodoc_typehints, autodoc_member_order, add_module_names = "none", "bysource", False
autodoc_preserve_defaults, toc_object_entries_show_parents = True, "hide"
napoleon_google_docstring, napoleon_use_ivar, napoleon_use_rtype = False, True, False


def copy_outside_pages(app):
    for source, name in OUTSIDE.items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        text = (DOCS.parent / source).read_text("utf-8")
        (DOCS / name).write_text(re.sub(r"(?<=\]\()(\.\./)+docs/", "../", text), "utf-8")


def public_names():
    for page in (DOCS / "api").glob("*.md"):
        package = import_module(f"chaindrag.{page.stem}")
        yield from ((package, name) for name in package.__all__)


def load_lazy_names(app):
    """Autodoc sees only what is in a package's dictionary."""
    for package, name in public_names():
        setattr(package, name, getattr(package, name))


def check_reference(app, environment):
    documented = environment.domaindata["py"]["objects"]
    for package, name in public_names():
        if f"{package.__name__}.{name}" not in documented:
            getLogger(__name__).warning("the reference lacks %s", name)


def link_pages(app, name, source):
    for path, copy in OUTSIDE.items():
        source[0] = source[0].replace(f"](../{path}", f"]({copy}")
    for caption, pages in CONTENTS.get(name, {}).items():
        options = [":hidden:", *[f":caption: {caption}"] * bool(caption)]
        source[0] += "\n".join(["\n```{toctree}", *options, "", *pages.split(), "```\n"])


def hide_private_arguments(app, what, name, thing, options, signature, annotation):
    return signature and re.sub(r", _\w+(=[^,)]*)?", "", signature), annotation


def write_mathml(writer, node):
    """Browsers draw MathML themselves, so the equations need no script and no network."""
    block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if block else "inline")
    if "\\" in mathml:  # The converter copies a command that it does not know.
        getLogger(__name__).warning("cannot render %s", node.astext(), location=node)
    writer.body.append(mathml)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("builder-inited", copy_outside_pages)
    app.connect("builder-inited", load_lazy_names)
    app.connect("env-check-consistency", check_reference)
    app.connect("source-read", link_pages)
    app.connect("autodoc-process-signature", hide_private_arguments)
