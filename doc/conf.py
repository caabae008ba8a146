# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx settings for the manual."""

from pathlib import Path

project = "pim"
release = version = (Path(__file__).parents[1] / "VERSION").read_text().strip()
root_doc = "pim"
highlight_language = "cpp"
numfig = True

html_title = f"pim {release}: passive intelligent mirrors for ns-3"
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}
