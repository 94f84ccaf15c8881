"""A real HTTP server and a real SMTP server, on loopback."""

import base64
import socket
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller
from standardwebhooks import Webhook

from quarterhour.stores.alerts.targets import Target

SECRET = "whsec_" + base64.b64encode(b"only for the tests of alerts").decode()


def hook_target(url, **more):
    return Target(**{"name": "hook", "kind": "webhook", "url": url, "secret": SECRET} | more)


def mail_target(port, **more):
    url = f"mailto://127.0.0.1:{port}?from=alerts@example.com&to=manager@example.com"
    return Target(name="mail", kind="apprise", url=url, **more)


@contextmanager
def webhook():
    """Gives the `answers` in turn, and then 200. It checks each signature."""
    seen = SimpleNamespace(answers=[], ids=[], messages=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            message = Webhook(SECRET).verify(body, dict(self.headers))
            status = seen.answers.pop(0) if seen.answers else 200
            seen.ids.append(self.headers["webhook-id"])
            if status == 200:
                seen.messages.append(message)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(f"you asked for {self.path}".encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        seen.url = f"http://127.0.0.1:{server.server_port}/hush-hush"
        yield seen
        server.shutdown()


@contextmanager
def hanging():
    """A port that takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


@contextmanager
def mailbox():
    with hanging() as port:
        seen = SimpleNamespace(port=port, mails=[], answers=[])

    class Handler:
        async def handle_DATA(self, _server, _session, envelope):
            if seen.answers:
                return seen.answers.pop(0)
            seen.mails.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    controller = Controller(Handler(), "127.0.0.1", port, server_hostname="localhost")
    controller.start()
    yield seen
    controller.stop()
