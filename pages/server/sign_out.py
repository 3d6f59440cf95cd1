"""Which of an account's sign-ins have been ended. Streamlit itself forgets only the one tab.

A sign-in is known by the time at which the provider vouched for it. Signing out ends all up to
the latest one seen, so this server's clock is never compared with the provider's.
"""

from __future__ import annotations

import hashlib
import json
import math
import sys
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...core.base.errors import InputError
from ...core.base.files import home, write_file

LOCK = threading.Lock()


@dataclass
class SignIns:
    """One account's. They are also kept on disk, to outlast a restart."""

    path: Path
    latest: float = -math.inf
    ended: float = -math.inf

    def stands(self, vouched: float) -> bool:
        with LOCK:
            if vouched > self.latest:
                self.latest = vouched
                self._save()
            return vouched > self.ended

    def end_all(self) -> None:
        with LOCK:
            self.ended = self.latest
            self._save()

    def _save(self) -> None:
        try:
            write_file(self.path, json.dumps([self.latest, self.ended]).encode())
        except InputError as error:
            print(f"Warning: a restart may forget a sign-out. {error}", file=sys.stderr, flush=True)


def sign_ins(account: str) -> SignIns:
    with LOCK:
        return _read(home() / "sign-ins" / hashlib.sha256(account.encode()).hexdigest())


@cache
def _read(path: Path) -> SignIns:
    if not path.is_file():
        return SignIns(path)
    try:
        latest, ended = map(float, json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):  # it may have held a sign-out
        latest = ended = path.stat().st_mtime
    return SignIns(path, latest, ended)
