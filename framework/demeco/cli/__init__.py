"""The command line. It holds no analysis: everything goes through the Python API."""

import os


def main() -> None:
    # The matrices are small: threads only slow the start, and would fight the workers of --jobs.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    from demeco.cli.app import Root

    Root().main(prog_name="demeco")
