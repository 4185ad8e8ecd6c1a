"""SHA-256, for names and listings."""

import sys
from typing import TYPE_CHECKING

# hashlib loads OpenSSL, which takes a twentieth of a short command's time. So we ask for Python's
# own module first, as the standard `random` does.
if TYPE_CHECKING:
    from hashlib import sha256
else:
    try:
        if sys.version_info >= (3, 12):
            from _sha2 import sha256
        else:
            from _sha256 import sha256
    except ImportError:
        from hashlib import sha256


def hex_digest(data: bytes) -> str:
    return sha256(data).hexdigest()
