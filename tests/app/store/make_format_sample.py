"""Write the service's own files in today's format, for every later release to open.

Run `python -m tests.app.store.make_format_sample` once for each new format of the manifest or the analytics,
and commit the folder. The folders of released formats may not change afterwards. They hold no index: the
tests put a copy of the engine's sample where the manifest lists one.
"""

import shutil
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

from app.keys import KEY_FILE, load_admin_key
from app.monitoring import analytics
from app.store import Store, registry

SAMPLES = Path(__file__).with_name("formats")
LATEST = SAMPLES / f"manifest{registry.FORMAT}-analytics{analytics.FORMAT}"
ADMIN_KEY = "sample-key-and-no-secret"
WRITTEN_AT = datetime(2026, 1, 15, 12, tzinfo=UTC).timestamp()
SEARCHES = [*[("glazed mug", True, None)] * 3, ("ketle", True, "kettle"), ("piano", False, None)]


def main():
    with tempfile.TemporaryDirectory() as folder, closing(Store(data := Path(folder))) as store:
        store.write("products", [])
        store.write("draft", [])
        store.move("draft", "outlet")  # Its name is then not that of its folder.
        with patch("secrets.token_hex", return_value=ADMIN_KEY):
            load_admin_key(data)
        with patch("time.time", return_value=WRITTEN_AT):
            counts = analytics.Analytics(data)
            for client, (text, found, correction) in enumerate(SEARCHES):
                counts.record("products", str(client), text, found, False, correction, 0.5)
            counts.flush(everything=True)
        LATEST.mkdir(parents=True)
        for name in (registry.MANIFEST, KEY_FILE, "analytics.db"):
            shutil.copyfile(data / name, LATEST / name)


if __name__ == "__main__":
    main()
