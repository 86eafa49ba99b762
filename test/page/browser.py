"""Headless Chromium, driven through its own protocol on a pair of pipes."""

import base64
import fcntl
import json
import os
import select
import shutil
import subprocess

from harness import PATIENCE
from served import wait_for

FLAGS = ["--headless", "--remote-debugging-pipe", "--use-angle=swiftshader", "--enable-unsafe-swiftshader",
         "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
         *["--no-sandbox"] * (os.geteuid() == 0)]


class Browser:
    def __init__(self, width=800, height=480):
        theirs_in, self.orders = os.pipe()
        self.answers, theirs_out = os.pipe()

        def take_pipes():
            for number, copy in enumerate([fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (theirs_in, theirs_out)], 3):
                os.dup2(copy, number)

        self.process = subprocess.Popen([shutil.which("chromium"), *FLAGS, "--user-data-dir=profile"], close_fds=False,
                                        preexec_fn=take_pipes, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(theirs_in)
        os.close(theirs_out)
        self.unread, self.count, self.session, self.complaints = b"", 0, None, []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        self.call("Runtime.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def call(self, method, **parameters):
        """Meanwhile it notes the page's exceptions, errors and warnings in `complaints`."""
        self.count += 1
        order = {"id": self.count, "method": method, "params": parameters}
        os.write(self.orders, json.dumps(order | ({"sessionId": self.session} if self.session else {})).encode() + b"\0")
        while True:
            while b"\0" not in self.unread:
                assert select.select([self.answers], [], [], PATIENCE)[0], f"no answer to {method}"
                more = os.read(self.answers, 1 << 20)
                assert more, "the browser has ended"
                self.unread += more
            text, self.unread = self.unread.split(b"\0", 1)
            message = json.loads(text)
            if message.get("id") == self.count:
                assert "error" not in message, message
                return message["result"]
            if message.get("method") == "Runtime.exceptionThrown" or message.get("params", {}).get("type") == "error":
                self.complaints.append(message["params"])

    def evaluate(self, script):
        result = self.call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def open(self, address):
        self.call("Page.navigate", url=address)
        wait_for(lambda: self.evaluate("document.readyState === 'complete' && location.href") == address, address)

    def text(self, selector):
        return self.evaluate(f"document.querySelector({json.dumps(selector)})?.innerText ?? ''")

    def await_text(self, selector, part):
        wait_for(lambda: part in self.text(selector) or self.complaints, f"{part!r} in {selector}")
        assert not self.complaints, self.complaints

    def box(self, selector):
        return self.evaluate(f"""(element => (element.scrollIntoView({{block: "nearest"}}),
            element.getBoundingClientRect().toJSON()))(document.querySelector({json.dumps(selector)}))""")

    def drag(self, *points, button="left"):
        """With one point it is a click."""
        steps = [("mousePressed", points[0]), *[("mouseMoved", point) for point in points[1:]], ("mouseReleased", points[-1])]
        for kind, (x, y) in steps:
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button=button, clickCount=1)

    def click(self, selector, share=0.5):
        box = self.box(selector)
        self.drag((box["x"] + share * box["width"], box["y"] + box["height"] / 2))

    def screenshot(self, **options):
        self.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return base64.b64decode(self.call("Page.captureScreenshot", **options)["data"])

    def close(self):
        self.session = None
        self.call("Browser.close")
        self.process.wait(PATIENCE)
        os.close(self.orders)
        os.close(self.answers)
