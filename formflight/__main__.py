"""The process that the ``formflight`` command, or ``python -m formflight``, starts."""

import gc


def launch() -> None:
    # Our libraries make a million objects that live to the end. Looking for garbage among them,
    # as they load and again at exit, would take a tenth of a short command's time.
    gc.set_threshold(50_000)
    from formflight.cli.main import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    launch()
