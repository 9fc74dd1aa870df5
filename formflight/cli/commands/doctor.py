"""``formflight doctor``."""

from formflight.cli.app import app
from formflight.cli.terminal import say, show_table, warn


@app.command()
def doctor() -> None:
    """Check the installation: show Java, the physical data and the dates that they cover."""
    from formflight.jobs.doctor import doctor

    installation = doctor()
    for name, value in installation.software.items():
        say(f"{name:14}{value}")
    rows = ([kind.replace("_", " "), *rest] for kind, *rest in installation.data.to_numpy())
    show_table("Physical data", ["kind", "files", "covers"], rows)
    say("\nA trial flight with all of them went well.")
    warn(installation.warnings)
