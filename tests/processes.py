"""A real server process on this computer, and a plain HTTP client for it."""

import multiprocessing
import os
import re
import secrets
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

from shipmoor.cli.serve import THREADS
from shipmoor.web import _SUBJECTS
from shipmoor.web.hosting import Site, bound_sockets, server_for
from tests.support import PASSWORD

ROOT = Path(__file__).parent.parent


@contextmanager
def server_process(*arguments, **options):
    """Yields the process and its port. It is killed, never asked to stop."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], cwd=ROOT, stdout=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            yield process, int(re.search(r"http://127.0.0.1:(\d+)", process.stdout.readline())[1])
        finally:
            process.kill()


def serving(folder, **options):
    return server_process("-m", "shipmoor", "serve", "--port", "0", "--data", folder, **options)


def _run_the_site(folder, ports):
    with bound_sockets("127.0.0.1", 0) as sockets, Site(folder, demo=False, https=False, only_local=True) as site:
        site.open()
        server = server_for(site, sockets, THREADS, behind_proxy=False)
        ports.send(sockets[0].getsockname()[1])
        server.run()


@contextmanager
def serving_again(folder):
    """As `serving`, for a test that starts it many times: the process is forked from one that has done the imports."""
    processes = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
    processes.set_forkserver_preload([__name__, *(f"shipmoor.web.{subject}" for subject in _SUBJECTS)])
    heard, told = processes.Pipe(duplex=False)
    process = processes.Process(target=_run_the_site, args=(folder, told))
    with heard:
        with told:
            process.start()
        try:
            yield process, heard.recv()
        finally:
            process.kill()
            process.join()


class Client:
    def __init__(self, port, cookie="", token=""):
        self.port, self.cookie, self.token = port, cookie, token

    def request(self, method, path, body=None, headers=()):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, {"Cookie": self.cookie, **dict(headers)})
            response = connection.getresponse()
            response.text = response.read().decode(errors="replace")
        finally:
            connection.close()
        return response

    def get(self, path):
        return self.request("GET", path)

    def post(self, path, fields, file=None):
        """The cookie that comes back is dropped, and with it the page's messages."""
        edge = secrets.token_hex(8)
        parts = [
            (f'name="{name}"', str(value).encode()) for name, value in {"csrf_token": self.token, **fields}.items()
        ]
        parts += [('name="files"; filename="photo.bin"', file)] if file else []
        body = b"".join(
            f"--{edge}\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + data + b"\r\n"
            for head, data in parts
        )
        return self.request(
            "POST", path, body + f"--{edge}--\r\n".encode(), {"Content-Type": f"multipart/form-data; boundary={edge}"}
        )

    def _take_session(self, response):
        self.cookie = response.getheader("Set-Cookie").partition(";")[0]
        if found := re.search(r'name="csrf_token" value="([^"]+)', response.text):
            self.token = found[1]

    def sign_in(self, username):
        self._take_session(self.get("/login"))
        self._take_session(self.post("/login", {"username": username, "password": PASSWORD}))
        self._take_session(self.get("/more"))
        return self
