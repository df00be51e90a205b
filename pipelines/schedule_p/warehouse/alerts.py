"""Post an alert to the user's webhook. The address is a secret, so no message here quotes it or a library's error."""

import base64
import json
import threading
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any
from urllib import error, parse, request

from schedule_p.settings.service import WEBHOOK_VARIABLE, AlertSettings, is_web_address

FIRST_PAUSE_SECONDS = 1.0


class _NoRedirects(request.HTTPRedirectHandler):
    """Following one would turn the POST into a GET, which succeeds and delivers nothing."""

    def redirect_request(self, *arguments: Any) -> None:
        return None


def send_alert(settings: AlertSettings, alert: Mapping[str, Any]) -> str | None:
    """Returns why the alert was not delivered, or None. With no webhook there is nothing to deliver."""
    if not (address := settings.address()):
        return None
    if not is_web_address(address):
        return f"{WEBHOOK_VARIABLE} is not an address that starts with https:// or http://"
    failure = _post_in_time(address, alert, settings.timeout_seconds)
    for retry in range(settings.retries):
        if failure:
            time.sleep(FIRST_PAUSE_SECONDS * 2**retry)
            failure = _post_in_time(address, alert, settings.timeout_seconds)
    return failure


def _post_in_time(address: str, alert: Mapping[str, Any], seconds: float) -> str | None:
    """A socket's own limit covers neither the name look-up nor an answer that trickles in."""
    answers: list[str | None] = []
    posting = threading.Thread(target=lambda: answers.append(_post(address, alert, 2 * seconds)), daemon=True)
    posting.start()
    posting.join(seconds)
    return answers[0] if answers else f"no answer in {seconds:g} seconds"


def _post(address: str, alert: Mapping[str, Any], seconds: float) -> str | None:
    try:
        parts, headers = parse.urlsplit(address), {"Content-Type": "application/json", "User-Agent": "schedule-p"}
        login, _, host = parts.netloc.rpartition("@")
        if login:
            headers["Authorization"] = f"Basic {base64.b64encode(parse.unquote_to_bytes(login)).decode()}"
        message = request.Request(parts._replace(netloc=host).geturl(), json.dumps(alert).encode(), headers)
        request.build_opener(_NoRedirects).open(message, timeout=seconds).close()
    except error.HTTPError as refusal:
        refusal.close()
        is_redirect = HTTPStatus.MULTIPLE_CHOICES <= refusal.code < HTTPStatus.BAD_REQUEST
        return f"the server answered {refusal.code}" + (", a redirect" if is_redirect else "")
    except Exception as failure:  # Whatever goes wrong, the run must go on.
        cause = failure.reason if isinstance(failure, error.URLError) else failure
        return f"the server could not be reached ({type(cause).__name__})"
    return None
