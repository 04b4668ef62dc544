"""The web server of the live view. It needs no ROS, and answers this machine's own pages only."""

import json
import mimetypes
import sys
import threading
from collections.abc import Callable, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.report.view import FOLDER, SHARED_SCRIPTS

LOOPBACK = "127.0.0.1"
MAX_ORDER_BYTES = 1000
_FILES = {"/": "live.html"} | {
    f"/{name}": name for name in (*SHARED_SCRIPTS, "live.js", "view.css")
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class ViewServer(ThreadingHTTPServer):
    """Each browser has a thread of its own, so a slow one holds up nothing.

    `update` gives what is new after so many frames. `obey` carries out an order and gives the
    answer in words; it is `None` outside a simulation.
    """

    def __init__(
        self,
        port: int,
        update: Callable[[int], Mapping[str, Any]],
        obey: Callable[[Mapping[str, Any]], str] | None,
    ) -> None:
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except OSError as error:
            raise InputError(f"port: cannot listen on {port}: {error.strerror}") from None
        self.update, self.obey = update, obey
        self.hosts = [f"{name}:{self.server_port}" for name in (LOOPBACK, "localhost")]
        threading.Thread(target=self.serve_forever, daemon=True).start()

    @property
    def address(self) -> str:
        return f"http://{self.hosts[0]}/"

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exc_info()[1], OSError):  # A browser may go away at any time.
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: ViewServer
    timeout = 10

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        if not self._is_ours():
            self._answer(HTTPStatus.FORBIDDEN, "Only this machine's own page may ask.")
        elif url.path == "/frames":
            after = parse_qs(url.query).get("after", [""])[0]
            count = int(after) if after.isdecimal() and len(after) < 16 else 0
            self._answer(HTTPStatus.OK, json.dumps(self.server.update(count)), "application/json")
        elif name := _FILES.get(url.path):
            text = (FOLDER / name).read_text(encoding="utf-8")
            self._answer(HTTPStatus.OK, text, mimetypes.guess_type(name)[0] or "text/plain")
        else:
            self._answer(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        # Another site's page cannot send JSON without asking first, and we never agree.
        if not self._is_ours() or self.headers.get_content_type() != "application/json":
            self._answer(HTTPStatus.FORBIDDEN, "Only this machine's own page may ask.")
        elif self.path != "/order":
            self._answer(HTTPStatus.NOT_FOUND, "There is no such page.")
        elif self.server.obey is None:
            self._answer(HTTPStatus.FORBIDDEN, "Nothing can be changed outside a simulation.")
        else:
            try:
                self._answer(HTTPStatus.OK, self.server.obey(self._order()))
            except InputError as error:
                self._answer(HTTPStatus.BAD_REQUEST, str(error))

    def _is_ours(self) -> bool:
        """The host's name is checked too: another site can point a name of its own at loopback."""
        host = self.headers.get("Host")
        own = f"http://{host}"
        return host in self.server.hosts and self.headers.get("Origin", own) == own

    def _order(self) -> Mapping[str, Any]:
        try:
            length = int(self.headers.get("Content-Length", ""))
            order = json.loads(self.rfile.read(length)) if 0 < length <= MAX_ORDER_BYTES else None
        except (ValueError, RecursionError):
            order = None
        if not isinstance(order, dict):
            raise InputError(f"An order is a JSON object of at most {MAX_ORDER_BYTES} bytes.")
        return order

    def _answer(self, status: HTTPStatus, text: str, kind: str = "text/plain") -> None:
        body = text.encode(errors="replace")
        self.send_response(status)
        content = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (_HEADERS | content).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Ten requests a second would drown the nodes' log."""
