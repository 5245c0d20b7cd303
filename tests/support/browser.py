"""Debian's Chromium, headless."""
import os

FLAGS = ["--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
FLAGS += ["--no-sandbox"] if os.geteuid() == 0 else []


def dump_page(processes, path):
    """The page's markup, as the browser holds it once loaded."""
    return processes.run(
        "chromium", *FLAGS, f"--user-data-dir={path.parent}/profile", "--dump-dom", f"file://{path}"
    ).stdout
