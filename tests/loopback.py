"""A web server on this machine that serves one small file, well or badly."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

CONTENT = b"pair,treated,y\n" + b"".join(
    b"%d,%d,%d\n" % (row // 2, row % 2, row * row % 17) for row in range(40)
)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        bodies = {"/whole": CONTENT, "/altered": CONTENT[::-1], "/cut": CONTENT[:50]}
        bodies["/donn%C3%A9es%201.csv"] = CONTENT
        if self.path not in bodies:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(bodies[self.path])

    def log_message(self, *_):
        pass


@contextmanager
def serve():
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
