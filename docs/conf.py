"""The site is built from the root of the checkout, so that its links work on GitHub too."""

from hneg import __version__

project, release = "hneg", __version__
author = "The hneg developers"
html_show_copyright = False

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["*.md", "docs/*.md", "docs/*.ipynb", "config/*.md", "resources/*.md"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3

nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "remove"

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_use_ivar = True
default_role = "code"

html_theme = "furo"
html_title = f"hneg {release}"
