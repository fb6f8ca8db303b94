#!/usr/bin/env python3
"""Uses the lab's site in real Chromium, served on loopback from a subfolder.

Usage: tests/packages/web.py target/dist/web [FOLDER_FOR_SCREENSHOTS]
"""
import base64
import gzip
import http.server
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import urllib.error
import urllib.request
import zlib

SITE = pathlib.Path(sys.argv[1]).resolve()
CHECKOUT = pathlib.Path(__file__).resolve().parents[2]
CONTROL, END, ENTER = "\ue009", "\ue010", "\ue007"
passed = 0


def check(what, condition):
    global passed
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"FAILED: {what}")
        time.sleep(0.2)
    passed += 1
    print("ok:", what, flush=True)


class Files(http.server.SimpleHTTPRequestHandler):
    def __init__(self, *arguments):
        super().__init__(*arguments, directory=SITE.parent)

    def log_message(self, *_):
        pass


class Browser:
    """The few WebDriver calls that the test needs."""

    def __init__(self, port, downloads):
        self.base = f"http://127.0.0.1:{port}/session"
        flags = ["--headless", "--enable-unsafe-swiftshader", "--disable-background-networking",
                 "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        options = {"binary": shutil.which("chromium"), "args": flags + ["--no-sandbox"] * (os.geteuid() == 0),
                   "prefs": {"download.default_directory": downloads}}
        wanted = {"goog:chromeOptions": options, "goog:loggingPrefs": {"performance": "ALL", "browser": "SEVERE"}}
        self.base += "/" + self.call("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]

    def open_tab(self):
        self.call("/window", {"handle": self.call("/window/new", {"type": "tab"})["handle"]})
        size = {"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": False}
        self.call("/goog/cdp/execute", {"cmd": "Emulation.setDeviceMetricsOverride", "params": size})

    def call(self, path, body=None, method=None):
        request = urllib.request.Request(self.base + path, body and json.dumps(body).encode(), method=method)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as answer:
                return json.load(answer)["value"]
        except urllib.error.HTTPError as error:
            sys.exit(f"FAILED: {path}: {json.load(error)['value']['message']}")

    def run(self, script, *arguments):
        return self.call("/execute/sync", {"script": script, "args": arguments})

    def says(self, text):
        return lambda: text in self.run("return document.title + announcement.textContent")

    def act(self, kind, actions):
        self.call("/actions", {"actions": [{"type": kind, "id": kind, "actions": actions}]})
        time.sleep(0.5)

    def click(self, x, y):
        pause = {"type": "pause", "duration": 200}
        self.act("pointer", [{"type": "pointerMove", "x": x, "y": y}, pause,
                             {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}])

    def keys(self, text, held=""):
        presses = [{"type": way, "value": key} for key in text for way in ("keyDown", "keyUp")]
        hold, release = ([{"type": way, "value": key} for key in held] for way in ("keyDown", "keyUp"))
        self.act("key", hold + presses + release)

    def replace_text(self, x, y, text):
        self.click(x, y)
        self.keys("a", held=CONTROL)
        self.keys(text)

    def link(self):
        packed = self.run("return location.hash")[3:]
        if not packed:
            return {"script": "", "functions": None}
        return json.loads(zlib.decompress(base64.urlsafe_b64decode(packed + "==")))

    def shoot(self, name):
        for folder in sys.argv[2:]:
            pathlib.Path(folder, name + ".png").write_bytes(base64.b64decode(self.call("/screenshot")))


def use(browser, site, downloads):
    browser.open_tab()
    browser.call("/url", {"url": site})
    check("the lab starts", browser.says("Three clients edit"))
    browser.click(700, 400)
    browser.keys(END)
    check("the false tie plays", browser.says("report: Converged on a wrong text"))
    browser.shoot("gallery")

    browser.click(50, 38)
    browser.replace_text(330, 324, "axbc" + ENTER)
    check("a puzzle is built by hand", lambda: '1: insert("x",2)' in browser.link()["script"])
    browser.shoot("building")

    browser.click(707, 154)
    browser.click(315, 192)
    browser.click(330, 220)
    wrong = "fn transform(a, b) { a.pos += 1; a }"
    browser.replace_text(500, 500, wrong)
    check("the address carries the functions", lambda: browser.link()["functions"] == ["mine.rhai", wrong])
    browser.click(50, 665)
    check("the search breaks them", browser.says("mine.rhai violates TP1"))
    browser.shoot("search")
    browser.click(600, 192)
    check("they are saved", lambda: pathlib.Path(downloads, "mine.rhai").exists())

    source = (CHECKOUT / "assets/functions/ttf.rhai").read_text()
    browser.run("""const data = new DataTransfer();
        data.items.add(new File([new Uint8Array(arguments[0])], "right.rhai"));
        document.querySelector("canvas").dispatchEvent(new DragEvent("drop", { dataTransfer: data, bubbles: true }));
        """, list(source.replace("\n", "\r\n").encode("utf-16")))
    check("a file in UTF-16 is dropped on the page", lambda: browser.link()["functions"] == ["right.rhai", source])
    browser.click(50, 665)
    browser.click(100, 327)
    check("a puzzle opens during a long search", browser.says("TTF paper, figure 3"))
    browser.run("history.back()")
    check("Back returns to the last one", browser.says("Found by search"))
    browser.click(35, 665)
    check("the search is still running, and can be stopped", browser.says("Stopped."))
    browser.click(135, 665)
    check("the gallery is run", browser.says("right.rhai passes"))

    browser.open_tab()
    link = (CHECKOUT / "tests/fixtures/lab-link-1.txt").read_text().strip()
    browser.call("/url", {"url": f"{site}#{link[:-9]}"})
    check("a link that is cut short says so", browser.says("cut short"))
    browser.call("/url", {"url": f"{site}#{link}"})
    check("a link of format 1 opens", browser.says("week-3"))
    browser.click(900, 230)
    browser.keys(END)
    check("under its own functions", browser.says("mine.rhai: Diverged"))

    functions = ["kept.rhai", source]
    for mistake in ["1: insrt(x,1)", "functions kpt.rhai"]:
        work = {"name": "work", "script": f"title \"{mistake}\"\n{mistake}\n", "functions": functions}
        packed = base64.urlsafe_b64encode(zlib.compress(json.dumps(work).encode())).decode().rstrip("=")
        browser.open_tab()
        browser.call("/url", {"url": f"{site}#1.{packed}"})
        check(f"a script with {mistake} opens", browser.says("work - Cairn"))
        browser.click(500, 500)
        browser.keys("#")
        check("and keeps its functions", lambda: "#" in browser.link()["script"] and browser.link()["functions"] == functions)

    events = [json.loads(entry["message"])["message"] for entry in browser.call("/se/log", {"type": "performance"})]
    asked = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    others = [url for url in asked if url.startswith(("http", "ws")) and not url.startswith(site)]
    check(f"it asks no other host for anything {others}", lambda: site + "cairn_bg.wasm" in asked and not others)
    errors = browser.call("/se/log", {"type": "browser"})
    check(f"the console has no errors {errors}", lambda: not errors)


def main():
    size = sum(len(gzip.compress(file.read_bytes())) for file in SITE.iterdir())
    check(f"the site is under 4 MB compressed: {size:,} bytes", lambda: size < 4_000_000)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Files)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as downloads, \
            subprocess.Popen(["chromedriver", "--port=0"], stdout=subprocess.PIPE, text=True) as driver:
        try:
            ports = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout)
            browser = Browser(next(filter(None, ports))[1], downloads)
            try:
                use(browser, f"http://127.0.0.1:{server.server_port}/{SITE.name}/", downloads)
            finally:
                browser.shoot("last")
                browser.call("", method="DELETE")
        finally:
            driver.terminate()
    print(passed, "passed, 0 failed")


main()
