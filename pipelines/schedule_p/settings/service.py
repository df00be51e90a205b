"""The `[checks]`, `[alerts]` and `[publish]` tables of the settings file. None changes a result."""

import os
import re
from typing import Annotated
from urllib.parse import parse_qsl, urlsplit

from pydantic import AfterValidator, Field

from schedule_p.settings.section import Section

WEBHOOK_VARIABLE = "SCHEDULE_P_WEBHOOK"
_S3_OPTIONS = ("region", "endpoint_override", "scheme")


def is_web_address(address: str) -> bool:
    return re.fullmatch(r"https?://[^\s/]\S*", address) is not None


def _web_address(address: str) -> str:
    if not is_web_address(address):
        raise ValueError("should be an address that starts with https:// or http://")
    return address


def _destination(place: str) -> str:
    # With a slash missing, an address would be a local folder named "s3:". A drive's name has one letter.
    if "://" not in place and not re.match(r"[A-Za-z][A-Za-z0-9+]+:", place):
        return place
    if not re.match(r"s3://[^/?]", place):
        raise ValueError("should be a folder, or an address such as s3://bucket/prefix")
    if "@" in place or not {name for name, _ in parse_qsl(urlsplit(place).query)} <= set(_S3_OPTIONS):
        raise ValueError(
            f"may have no keys in it, and no options but {', '.join(_S3_OPTIONS)}. "
            "Give keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
        )
    return place


class CheckSettings(Section):
    block: list[str] = []
    max_factor_move: float | None = Field(default=None, ge=0)


class AlertSettings(Section):
    # A secret, so it is left out of every dump and repr of the settings.
    webhook: Annotated[str, AfterValidator(_web_address)] | None = Field(default=None, exclude=True, repr=False)
    timeout_seconds: float = Field(default=5, gt=0, le=60)
    retries: int = Field(default=2, ge=0, le=5)

    def address(self) -> str | None:
        """The environment wins over the file."""
        return os.environ.get(WEBHOOK_VARIABLE, "").strip() or self.webhook


class PublishSettings(Section):
    copy_to: Annotated[str, Field(min_length=1), AfterValidator(_destination)] | None = None
