"""Sends the example study to `fiducia serve examples/live/pyigtl.json` as its devices would, and prints a catheter's tip.

Needs pyigtl and scipy. Replace samples() with your own amplifier and tracker. See docs/live.md.
"""
import argparse
import csv
import gzip
import sys
import time
from pathlib import Path
from typing import Iterator

import numpy as np
import pyigtl
from scipy.spatial.transform import Rotation

STUDY = Path(__file__).resolve().parent.parent / "catheter"


def rows_by_time(name: str) -> dict[float, dict[str, list[float]]]:
    rows: dict[float, dict[str, list[float]]] = {}
    with gzip.open(STUDY / name, "rt") as file:
        for seconds, subject, *cells in list(csv.reader(file))[1:]:
            rows.setdefault(float(seconds), {})[subject] = [float(cell or "nan") for cell in cells]
    return rows


def samples() -> Iterator[tuple[float, dict[str, np.ndarray], np.ndarray]]:
    """Each time in seconds, its sensors' 4 x 4 poses in mm, and its ohms as electrodes x drives in the study's order."""
    readings = rows_by_time("magnetic.csv.gz")
    for seconds, electrodes in rows_by_time("impedance.csv.gz").items():
        poses = {}
        for sensor, (x, y, z, qw, qx, qy, qz) in readings.get(seconds, {}).items():
            poses[sensor] = np.eye(4)
            poses[sensor][:3] = np.column_stack([Rotation.from_quat([qx, qy, qz, qw]).as_matrix(), [x, y, z]])
        yield seconds, poses, np.array(list(electrodes.values()))


def connect(port: int) -> pyigtl.OpenIGTLinkClient:
    client = pyigtl.OpenIGTLinkClient("127.0.0.1", port)
    for _ in range(100):
        if client.is_connected():
            return client
        time.sleep(0.1)
    sys.exit(f"Nothing listens on port {port}. Start: fiducia serve examples/live/pyigtl.json")


def drain(client: pyigtl.OpenIGTLinkClient, to: int) -> None:
    while len(client.outgoing_messages) > to:
        if not client.is_connected():
            sys.exit("The server has gone.")
        time.sleep(0.001)


def show(points: pyigtl.PointMessage, start: float) -> None:
    """An electrode without a position is not in the list. The owner is the status."""
    for name, (x, y, z), status in zip(points.names, points.positions, points.owners):
        if name == "abl.1":
            print(f"{points.timestamp - start:.2f} s: {name} at {x:.2f} {y:.2f} {z:.2f} mm, {status}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source-port", type=int, default=18944, help="the setup's 'listen'")
    parser.add_argument("--result-port", type=int, default=18945, help="serve's --port")
    parser.add_argument("--duration", type=float, default=40, help="in seconds")
    options = parser.parse_args()

    # pyigtl sends only after 10 ms in which nothing has arrived, so the results come on a connection of their own.
    sender, receiver = connect(options.source_port), connect(options.result_port)
    start = 0.0
    for seconds, poses, ohms in samples():
        if seconds > options.duration:
            break
        start = start or time.time() - seconds
        stamp = start + seconds
        time.sleep(max(0, stamp - time.time()))

        # Waiting for each message would take 10 ms. Not waiting drops the oldest of 100 without a word, so keep room.
        drain(sender, to=50)
        for sensor, pose in poses.items():
            sender.send_message(pyigtl.TransformMessage(pose, timestamp=stamp, device_name=sensor), wait=False)
        sender.send_message(pyigtl.ImageMessage(ohms, timestamp=stamp, device_name="Impedance"), wait=False)
        if points := receiver.wait_for_message("abl", timeout=0):
            show(points, start)

    drain(sender, to=0)
    sender.stop()
    receiver.stop()


if __name__ == "__main__":
    main()
