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
CONTROL, END, ENTER, TAB = "\ue009", "\ue010", "\ue007", "\ue004"
RIGHT, DOWN, F11 = "\ue014", "\ue015", "\ue03b"
WRONG = "fn transform(a, b) { a }\n"
TTF = (CHECKOUT / "assets/functions/ttf.rhai").read_text()
HOMEWORK = "functions mine.rhai\ntopology peers\ntext ab\n1: insert(x,1)\n2: delete(2)\n"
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

    def end_headers(self):
        # A cached file would hide that the server has gone.
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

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

    def open_tab(self, url, is_phone=False):
        self.call("/window", {"handle": self.call("/window/new", {"type": "tab"})["handle"]})
        width, height = (360, 640) if is_phone else (1280, 720)
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": is_phone}
        self.emulate("setDeviceMetricsOverride", size)
        self.emulate("setTouchEmulationEnabled", {"enabled": is_phone})
        self.call("/url", {"url": url})

    def emulate(self, command, params):
        self.call("/goog/cdp/execute", {"cmd": f"Emulation.{command}", "params": params})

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

    def touch(self, *points):
        """Taps one point, or drags a finger through several."""
        for index, (x, y) in enumerate(points):
            self.send_touch("touchMove" if index else "touchStart", [{"x": x, "y": y}])
        self.send_touch("touchEnd", [])
        time.sleep(1)

    def send_touch(self, kind, points):
        event = {"type": kind, "touchPoints": points}
        self.call("/goog/cdp/execute", {"cmd": "Input.dispatchTouchEvent", "params": event})

    def drop(self, name, data):
        self.run("""const data = new DataTransfer();
            data.items.add(new File([new Uint8Array(arguments[1])], arguments[0]));
            document.querySelector("canvas").dispatchEvent(new DragEvent("drop", { dataTransfer: data, bubbles: true }));
            """, name, list(data))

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
            return {"script": "", "functions": None, "step": None}
        return json.loads(zlib.decompress(base64.urlsafe_b64decode(packed + "==")))

    def shoot(self, name):
        for folder in sys.argv[2:]:
            pathlib.Path(folder, name + ".png").write_bytes(base64.b64decode(self.call("/screenshot")))


def link_to(site, name, script, functions):
    work = json.dumps({"name": name, "script": script, "functions": functions})
    return f"{site}#1." + base64.urlsafe_b64encode(zlib.compress(work.encode())).decode().rstrip("=")


def build_and_search(browser, site, downloads):
    browser.open_tab(site)
    check("the lab starts", browser.says("Three clients edit"))
    browser.keys(END)
    check("the false tie plays", browser.says("report: Converged on a wrong text"))
    browser.shoot("gallery")

    browser.click(50, 38)
    browser.replace_text(330, 340, "axbc" + ENTER)
    check("a puzzle is built by hand", lambda: '1: insert("x",2)' in browser.link()["script"])
    browser.shoot("building")
    check("the address holds the step", lambda: browser.link()["step"] == 1)

    browser.click(707, 154)
    browser.click(315, 192)
    browser.click(330, 220)
    wrong = "fn transform(a, b) { a.pos += 1; a }"
    browser.replace_text(500, 500, wrong)
    check("the address carries the functions", lambda: browser.link()["functions"] == ["mine.rhai", wrong])
    browser.click(50, 665)
    check("the search breaks them", browser.says("mine.rhai diverges, as it violates TP1"))
    browser.shoot("search")
    browser.click(560, 192)
    check("they are saved", lambda: pathlib.Path(downloads, "mine.rhai").exists())

    browser.drop("right.rhai", TTF.replace("\n", "\r\n").encode("utf-16"))
    check("a file in UTF-16 is dropped on the page", lambda: browser.link()["functions"] == ["right.rhai", TTF])
    browser.click(50, 665)
    browser.keys("n")
    check("a puzzle opens during a long search", browser.says("with no transformation"))
    browser.run("history.back()")
    check("Back returns to the last one", browser.says("Found by search"))
    browser.click(35, 665)
    check("the search is still running, and can be stopped", browser.says("Stopped."))
    browser.click(135, 665)
    check("the gallery is run", browser.says("right.rhai passes"))

    browser.click(50, 665)
    browser.click(500, 600)
    browser.keys("}")
    check("an edit stops the search", browser.says("right.rhai has changed"))
    check("a syntax error gets no verdict", browser.says("right.rhai: Has an error"))
    browser.run("history.forward()")
    check("Forward opens the later puzzle", browser.says("with no transformation"))
    check("and leaves the code as it is", lambda: (browser.link()["functions"] or [""])[-1] == TTF + "}")


def open_links(browser, site):
    link = (CHECKOUT / "tests/fixtures/lab-link-1.txt").read_text().strip()
    browser.open_tab(f"{site}#{link[:-9]}")
    check("a link that is cut short says so", browser.says("cut short"))
    browser.call("/url", {"url": f"{site}#{link}"})
    check("a link of format 1 opens", browser.says("week-3"))
    browser.keys(END)
    check("under its own functions", browser.says("mine.rhai: Diverged"))

    browser.open_tab(link_to(site, "week-3", HOMEWORK, ["mine.rhai", WRONG]))
    check("a built puzzle opens at its last edit", lambda: browser.link().get("step") == 2)
    browser.keys(END)
    check("the first student's link diverges", browser.says("mine.rhai: Diverged"))
    browser.call("/refresh", {"now": True})
    check("a reload returns to that step", browser.says("mine.rhai: Diverged"))
    browser.call("/url", {"url": link_to(site, "week-3", HOMEWORK, ["mine.rhai", TTF])})
    check("the second student's link opens", lambda: browser.link().get("step") == 2)
    browser.keys(END)
    check("and converges", browser.says("mine.rhai: Converged as intended"))
    browser.run("history.back()")
    check("Back shows the first under its own functions", browser.says("mine-2.rhai: Diverged"))

    functions = ["kept.rhai", TTF]
    for mistake in ["1: insrt(x,1)", "functions kpt.rhai", "clients 99"]:
        browser.open_tab(link_to(site, "work", f"text ab\n{mistake}\n", functions))
        check(f"a script with {mistake} opens", browser.says("work - Cairn"))
        browser.keys("5")
        browser.click(500, 500)
        browser.keys("#")
        check("and keeps its functions", lambda: "#" in browser.link()["script"] and browser.link()["functions"] == functions)

    browser.open_tab(link_to(site, "work", "text ab\n1: insert(x,1)\n2: del", None))
    check("half a line opens", browser.says("work - Cairn"))
    browser.keys("1")
    browser.click(1115, 154)
    browser.click(420, 703)
    check("Add a site asks for it to be mended", browser.says("Mend the script first"))
    check("and leaves it", lambda: browser.link()["script"].endswith("2: del"))

    browser.open_tab(site)
    check("the lab starts again", browser.says("Three clients edit"))
    browser.drop("week-3.puzzle", HOMEWORK.encode())
    check("a puzzle asks for its functions", browser.says("are not open"))
    browser.drop("mine (1).rhai", WRONG.encode())
    check("takes them under another name", lambda: "mine (1).rhai" in browser.link()["script"])
    browser.keys(END)
    check("and plays", browser.says("mine (1).rhai: Diverged"))


def use_keyboard(browser, site):
    browser.open_tab(site)
    check("the lab starts for the keyboard", browser.says("Three clients edit"))
    # The search has three controls, and the list two rows above the gallery.
    for _ in range(5 + len(list(CHECKOUT.glob("assets/puzzles/*.puzzle")))):
        browser.keys(TAB)
    browser.shoot("keyboard")
    browser.keys(RIGHT + DOWN)
    check("arrows step", lambda: browser.link()["step"] == 2)
    browser.keys(ENTER)
    check("and leave the focus on the last puzzle", lambda: browser.link()["name"] == "move-cycle")
    browser.keys(F11)
    check("F11 fills the screen", lambda: browser.run("return Boolean(document.fullscreenElement)"))
    browser.click(1165, 19)
    check("the button gives it back", lambda: browser.run("return !document.fullscreenElement"))


def use_phone(browser, site):
    browser.open_tab(site, is_phone=True)
    check("the lab starts on a phone", browser.says("Three clients edit"))
    browser.shoot("phone-start")
    for _ in range(9):
        browser.touch((120, 58))
    check("a finger plays the false tie", browser.says("report: Converged on a wrong text"))
    browser.shoot("phone-end")
    browser.touch((45, 20))
    for _ in range(4):
        browser.touch(*[(180, y) for y in range(500, 60, -40)])
    browser.shoot("phone-list")
    browser.touch((120, 510))
    check("and scrolls the list to its last puzzle", lambda: browser.link()["name"] == "move-cycle")


def use(browser, site, downloads):
    build_and_search(browser, site, downloads)
    open_links(browser, site)
    use_keyboard(browser, site)
    use_phone(browser, site)
    events = [json.loads(entry["message"])["message"] for entry in browser.call("/se/log", {"type": "performance"})]
    asked = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    others = [url for url in asked if url.startswith(("http", "ws")) and not url.startswith(site)]
    check(f"it asks no other host for anything {others}", lambda: site + "cairn_bg.wasm" in asked and not others)
    errors = browser.call("/se/log", {"type": "browser"})
    check(f"the console has no errors {errors}", lambda: not errors)


def lose_the_server(browser, site, server):
    browser.open_tab(site)
    check("the lab starts once more", browser.says("Three clients edit"))
    server.shutdown()
    server.server_close()
    browser.click(135, 665)
    check("without its server, it says why nothing is tested", browser.says("could not be fetched"))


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
                site = f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
                use(browser, site, downloads)
                lose_the_server(browser, site, server)
            finally:
                browser.shoot("last")
                browser.call("", method="DELETE")
        finally:
            driver.terminate()
    print(passed, "passed, 0 failed")


main()
