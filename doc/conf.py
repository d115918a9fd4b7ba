# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx settings. Build the manual with utils/manual."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "art-overlay"
release = (Path(__file__).parent.parent / "VERSION").read_text().strip()
extensions = ["attribute_tables"]
exclude_patterns = ["_build"]
html_show_copyright = False
html_theme_options = {"page_width": "min(1300px, 100%)"}
html_static_path = ["style"]
highlight_language = "none"
