"""Certificates, and TLS in front of the Redis and PostgreSQL here, which are built without it."""

import asyncio
import ssl
import threading
from contextlib import contextmanager, suppress

import trustme
from cryptography.hazmat.primitives import serialization

from quarterhour_cli.stack.children import LOOPBACK

KEY_PASSWORD = "key5ecret"
_SSL_REQUEST_BYTES = 8


class Certificates:
    """The server's names 127.0.0.1, and not localhost."""

    def __init__(self, folder):
        self.authority, self.other_authority = folder / "ca.pem", folder / "other-ca.pem"
        self.server, self.client = folder / "server.pem", folder / "client.pem"
        self.client_key = folder / "client.key"
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.authority)
        trustme.CA().cert_pem.write_to_path(self.other_authority)
        server, client = authority.issue_cert(LOOPBACK), authority.issue_cert("client.test")
        key = _pkcs8(server, serialization.NoEncryption())
        self.server.write_bytes(key + server.cert_chain_pems[0].bytes())
        client.cert_chain_pems[0].write_to_path(self.client)
        encryption = serialization.BestAvailableEncryption(KEY_PASSWORD.encode())
        self.client_key.write_bytes(_pkcs8(client, encryption))


def _pkcs8(certificate, encryption):
    """The only form of key that Kafka reads."""
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption
    )


@contextmanager
def tls_in_front_of(port, certificates, *, postgresql=False):
    """Gives the port that takes only TLS."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates.server)

    async def relay(reader, writer):
        with suppress(OSError, EOFError, asyncio.CancelledError):
            if postgresql:
                await reader.readexactly(_SSL_REQUEST_BYTES)
                writer.write(b"S")
                await writer.start_tls(context)
            answers, requests = await asyncio.open_connection(LOOPBACK, port)
            await asyncio.gather(_copy(reader, requests), _copy(answers, writer))
        writer.close()

    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        listening = asyncio.start_server(relay, LOOPBACK, 0, ssl=None if postgresql else context)
        server, loop = runner.run(listening), runner.get_loop()
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        try:
            yield server.sockets[0].getsockname()[1]
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            server.close()


async def _copy(reader, writer):
    with suppress(OSError):
        while data := await reader.read(2**16):
            writer.write(data)
            await writer.drain()
    writer.close()
