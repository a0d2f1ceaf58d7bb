"""A web server on loopback whose answers a test scripts."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def serving(answer):
    """`answer(path)` is a body, a status, "stall" or "truncate". Yields the address."""
    done = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply = answer(self.path)
            body = reply if isinstance(reply, bytes) else b""
            self.send_response(reply if isinstance(reply, int) else 200)
            self.send_header("Content-Length", 99 if isinstance(reply, str) else len(body))
            self.end_headers()
            self.wfile.write(b"half" if isinstance(reply, str) else body)
            if reply == "stall":
                done.wait(30)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            done.set()
            server.shutdown()
