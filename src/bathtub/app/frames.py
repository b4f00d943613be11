"""Messages between the server and a worker, each after its length.

A request is two frames: its JSON, and an upload or nothing. The reply is a frame for each line of
JSON, and then an empty one.
"""

import struct

LENGTH = struct.Struct(">Q")


def frame(content: bytes) -> bytes:
    return LENGTH.pack(len(content)) + content
