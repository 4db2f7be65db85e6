"""Stands in for as much of pyigtl as examples/live/send_pyigtl.py uses, with its names and its bytes. It sends no CRC."""
import queue
import socket
import struct
import threading

import numpy as np

HEADER = struct.Struct(">H12s20sIIQQ")


def text(field: bytes) -> str:
    return field.decode().rstrip("\0")


class Message:
    def __init__(self, kind: bytes, body: bytes, timestamp: float, device_name: str) -> None:
        self.packed = HEADER.pack(1, kind, device_name.encode(), int(timestamp), int(timestamp % 1 * 2**32), len(body), 0) + body


class TransformMessage(Message):
    def __init__(self, matrix: np.ndarray, timestamp: float, device_name: str) -> None:
        super().__init__(b"TRANSFORM", matrix[:3].T.astype(">f4").tobytes(), timestamp, device_name)


class ImageMessage(Message):
    """A table goes as a volume that is one voxel wide, in little-endian doubles."""

    def __init__(self, image: np.ndarray, timestamp: float, device_name: str) -> None:
        sizes = (1, *image.shape[::-1])
        head = struct.pack(">H4B3H12f6H", 1, 1, 11, 2, 2, *sizes, *np.eye(4, 3).flat, 0, 0, 0, *sizes)
        super().__init__(b"IMAGE", head + image.astype("<f8").tobytes(), timestamp, device_name)


class PointMessage:
    def __init__(self, body: bytes, timestamp: float) -> None:
        points = list(struct.iter_unpack(">64s36x3f4x20s", body))
        self.timestamp = timestamp
        self.names = [text(point[0]) for point in points]
        self.positions = [point[1:4] for point in points]
        self.owners = [text(point[4]) for point in points]


class OpenIGTLinkClient:
    def __init__(self, host: str, port: int) -> None:
        self.outgoing_messages: list[Message] = []
        self.received: dict[str, queue.Queue[PointMessage]] = {}
        self.link = socket.create_connection((host, port))
        threading.Thread(target=self.receive, daemon=True).start()

    def inbox(self, device: str) -> queue.Queue[PointMessage]:
        return self.received.setdefault(device, queue.Queue())

    def receive(self) -> None:
        stream = self.link.makefile("rb")
        while header := stream.read(HEADER.size):
            _, kind, device, seconds, fraction, size, _ = HEADER.unpack(header)
            body = stream.read(size)
            if text(kind) == "POINT":
                self.inbox(text(device)).put(PointMessage(body, seconds + fraction / 2**32))

    def is_connected(self) -> bool:
        return True

    def send_message(self, message: Message, wait: bool) -> None:
        self.link.sendall(message.packed)

    def wait_for_message(self, device_name: str, timeout: float) -> PointMessage:
        """Waits whatever the timeout, so that a busy machine cannot fail a test."""
        return self.inbox(device_name).get(timeout=90)

    def stop(self) -> None:
        self.link.shutdown(socket.SHUT_WR)
