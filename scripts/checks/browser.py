"""Headless Chromium, driven through a pair of pipes."""

import base64
import json
import os
import subprocess
from pathlib import Path
from typing import Any


class Browser:
    def __init__(self, profile: Path) -> None:
        (orders, to_browser), (from_browser, answers) = os.pipe(), os.pipe()
        # It reads from 3 and writes to 4. Names resolve to nothing, so it reaches no other host.
        launch = f'exec chromium "$@" 3</dev/fd/{orders} 4>/dev/fd/{answers}'
        flags = [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--remote-debugging-pipe",
            "--hide-scrollbars",
            "--window-size=1400,900",
            f"--user-data-dir={profile}",
        ]
        self.process = subprocess.Popen(
            ["bash", "-c", launch, "-", *flags],
            pass_fds=(orders, answers),
            stderr=subprocess.DEVNULL,
        )
        os.close(orders)
        os.close(answers)
        self.pipes = to_browser, from_browser
        self.unread, self.count = b"", 0
        self.events: list[Any] = []
        self.session: dict[str, str] = {}
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.ask(f"{domain}.enable")

    def receive(self) -> Any:
        while b"\0" not in self.unread:
            more = os.read(self.pipes[1], 1 << 20)
            assert more, "Chromium has ended"
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def ask(self, method: str, **parameters: object) -> Any:
        self.count += 1
        order = {"id": self.count, "method": method, "params": parameters, **self.session}
        os.write(self.pipes[0], json.dumps(order).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.count:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, page: Path | str) -> None:
        """A file, or an address."""
        self.events, self.address = [], page if isinstance(page, str) else page.resolve().as_uri()
        self.ask("Page.navigate", url=self.address)
        while not any(event.get("method") == "Page.loadEventFired" for event in self.events):
            self.receive()

    def value(self, expression: str) -> Any:
        answer = self.ask(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def drag(self, selector: str, start: float, end: float) -> None:
        """Across an element, between two shares of its width. With equal ones it is a click."""
        box = self.value(
            f"(e => (e.scrollIntoView(), e.getBoundingClientRect().toJSON()))"
            f"(document.querySelector({json.dumps(selector)}))"
        )
        for kind, share in (("Pressed", start), ("Moved", end), ("Released", end)):
            place = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            held = {"button": "left", "buttons": int(kind != "Released"), "clickCount": 1}
            self.ask("Input.dispatchMouseEvent", type=f"mouse{kind}", **place, **held)

    def complaints(self) -> list[Any]:
        """All that reached the console since the page was opened, and its requests."""
        self.value("new Promise(requestAnimationFrame)")
        loud = ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")
        requests = [
            event["params"]["request"]["url"]
            for event in self.events
            if event.get("method") == "Network.requestWillBeSent"
        ]
        outside = [url for url in requests if url != self.address and not url.startswith("data:")]
        return outside + [event for event in self.events if event.get("method") in loud]

    def picture(self, path: Path, height: int) -> None:
        clip = {"x": 0, "y": 0, "width": 1400, "height": height, "scale": 1}
        shot = self.ask("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(shot["data"]))

    def close(self) -> None:
        for pipe in self.pipes:
            os.close(pipe)
        self.process.terminate()
        self.process.wait()
