import gzip
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from repacker.data import fetch as fetching
from repacker.data.catalogue import CATALOGUE
from repacker.data.download import blob_id
from tests.repacker.data.mirror import FILES


@pytest.fixture
def small_set(monkeypatch):
    files = zip(CATALOGUE["nov2015"], FILES.values(), strict=True)
    small = tuple(file._replace(blob_id=blob_id(content)) for file, content in files)
    monkeypatch.setattr(fetching, "CATALOGUE", {"nov2015": small})
    return small


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, content = self.server, self.server.files.get(self.path[1:])
        if content is None:
            return self.send_error(404)
        fault = server.faults.pop(0) if server.faults else None
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * (fault != "no ranges")
        server.starts.append(start)
        if isinstance(fault, int):
            return self.send_error(fault)
        if fault == "busy":
            self.send_response(429)
            self.send_header("Retry-After", "7")
            self.send_header("Content-Length", "0")
            return self.end_headers()
        if server.gzipped:
            content = gzip.compress(content, mtime=0)
        body = content[start:].swapcase() if fault == "wrong" else content[start:]
        self.send_response(206 if start else 200)
        if server.gzipped:
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: {"cut": 5, "short": 2, "nothing": 0}.get(fault)])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.starts, server.files = [], [], FILES
        server.gzipped = False
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
