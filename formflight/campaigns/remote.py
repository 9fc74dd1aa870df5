"""What runs on a Dask worker. The scheduler imports it too, so it stays light."""

import pickle
import threading
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any

from distributed import WorkerPlugin, get_worker

from formflight import __version__
from formflight.errors import RunError

if TYPE_CHECKING:
    from formflight.campaigns.batches import Batch
    from formflight.campaigns.flight import Flight


class Shipment(WorkerPlugin):  # type: ignore[misc]
    """A pickled flight. The scheduler gives a plug-in to each worker once, whenever it joins."""

    def __init__(self, payload: bytes, data: str | None) -> None:
        """``data`` is the fingerprint of the physical data, if the workers need them."""
        self._payload, self._data, self._version = payload, data, __version__
        self._flight: Flight | None = None

    def setup(self, worker: Any) -> None:
        self._unpacking, self._withdrawn = threading.Lock(), threading.Event()

    def teardown(self, worker: Any) -> None:
        self._withdrawn.set()

    def flight(self) -> "Flight":
        """Unpacked in a task, since `setup` would hold up the worker's event loop."""
        from formflight.simulator.loop import load_loop

        with self._unpacking:
            if self._flight is None:
                self._require_same_installation()
                flight: Flight = pickle.loads(self._payload)
                load_loop()
                self._flight, self._payload = flight, b""
            return self._flight

    def stop_if_withdrawn(self, share_done: float) -> None:
        if self._withdrawn.is_set():
            raise CancelledError

    def _require_same_installation(self) -> None:
        from formflight.data.sources import data_fingerprint

        if self._version != __version__:
            raise RunError(
                f"--scheduler: a worker has formflight {__version__}, and this is "
                f"{self._version}. Install the same version on every machine."
            )
        if self._data is not None and self._data != data_fingerprint():
            raise RunError(
                "--scheduler: a worker's physical data differ from those here, and the Orekit "
                "engine reads them. Compare `formflight doctor` on both machines."
            )


def warm_up(name: str) -> None:
    """Unpack the flight and compile the loop, or load it."""
    get_worker().plugins[name].flight()


def fly_batch(name: str, runs: range) -> tuple["Batch", str]:
    """The batch, and the kind of processor that flew it."""
    from formflight.campaigns.identity import processor_kind

    shipment: Shipment = get_worker().plugins[name]
    return shipment.flight().fly(runs, report=shipment.stop_if_withdrawn), processor_kind()
