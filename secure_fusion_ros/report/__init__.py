"""Plain results to HTML pages and figures."""
