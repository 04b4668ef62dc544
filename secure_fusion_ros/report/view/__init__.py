"""The moving view of a platoon: its page, scripts and data, for `view_node` and for reports."""

from pathlib import Path

FOLDER = Path(__file__).parent
SHARED_SCRIPTS = ("canvas.js", "road.js", "scene.js", "plots.js", "story.js", "view.js")
